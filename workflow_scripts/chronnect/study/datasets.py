"""A dataset's plan: the jobs that prepare it, and the few settings that each of them sees."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from chronnect.study.dataset_jobs import (
    CortexJob,
    DatasetSectionJob,
    HeadJob,
    InverseJob,
    PlacesJob,
    PreparationJob,
    RunModels,
    SimulationJob,
)
from chronnect.study.designs import Column
from chronnect.study.files import locate
from chronnect.study.fingerprints import data_fingerprint, size_of
from chronnect.study.jobs import NamedArea
from chronnect.study.marks import may_hold_marks
from chronnect.study.names import by_slug, slug
from chronnect.study.participants import SubjectsTable, read_subjects
from chronnect.study.preparation import STIMULI, Preparation
from chronnect.study.problems import InputError, Key
from chronnect.study.recordings import Listing, Recording
from chronnect.study.seeds import seed_for
from chronnect.study.settings import Dataset
from chronnect.study.sources import Sources, anatomy_files
from chronnect.study.tables import column_name

_SIMULATED_MEGABYTES = 100  # They do not exist yet, and most are smaller.


@dataclass(frozen=True)
class DatasetPlan:
    """A dataset with its recordings."""

    name: str
    settings: Dataset
    listing: Listing
    seed: int
    output: Path

    @property
    def key(self) -> Key:
        """Where it stands in the study file."""
        return "datasets", self.name

    @cached_property
    def recordings(self) -> dict[str, dict[str, Recording]]:
        """The recordings by the slug of their subject, then by their name."""
        subjects: dict[str, dict[str, Recording]] = {}
        for recording in self.listing.recordings:
            subjects.setdefault(slug(recording.subject), {})[recording.name] = recording
        return subjects

    @cached_property
    def subjects(self) -> dict[str, str]:
        """The subjects' labels, by slug."""
        return by_slug(recording.subject for recording in self.listing.recordings)

    @cached_property
    def groups(self) -> dict[str, str]:
        """The group of each subject who has one."""
        return {row.subject: row.group for row in self.listing.recordings if row.group}

    def column(self, name: str) -> Column:
        """A score or a covariate."""
        if column_name(name) == "group" and self.groups:
            return Column(name, self.groups)
        return self._subjects_table.column(name)

    @cached_property
    def _subjects_table(self) -> SubjectsTable:
        if self.settings.subjects:
            return read_subjects(locate(self.settings.subjects), self.subjects.values())
        if self.settings.bids:
            path = locate(self.settings.bids.root) / "participants.tsv"
            return read_subjects(path, self.subjects.values())
        raise InputError(
            f"Scores and covariates are columns of a table with a row for each subject. Name it "
            f"under `subjects` in the dataset '{self.name}'."
        )

    def files(self, subject: str, recording: str) -> list[Path]:
        """Every file that preparing a recording reads."""
        return self._files(self.recordings[subject][recording])

    def files_to_clean(self, subject: str, recording: str) -> list[Path]:
        """Those of them that cleaning it reads."""
        return self._files(self._to_clean(subject, recording))

    def _to_clean(self, subject: str, recording: str) -> Recording:
        """Its events table bears on cleaning only through stimuli, breaks and bad spans."""
        row = self.recordings[subject][recording]
        if row.events and not (self.settings.clean.stimulus_artefact or may_hold_marks(row.events)):
            return replace(row, events=None, condition=STIMULI)
        return replace(row, condition=STIMULI)

    def _files(self, recording: Recording) -> list[Path]:
        clean = self.settings.clean
        named = [clean.montage]
        named += [clean.maxwell.calibration, clean.maxwell.cross_talk] if clean.maxwell else []
        shared = [path for name in named if name and (path := locate(name)).is_file()]
        return recording.files() + shared

    def megabytes(self, subject: str, recording: str | None = None) -> float:
        """The size on disk of one of a subject's recordings, or of all."""
        if self.settings.simulate:
            return _SIMULATED_MEGABYTES
        names = [recording] if recording else self.recordings[subject]
        return (
            size_of(path for name in names for path in self.recordings[subject][name].files()) / 1e6
        )

    def simulate_recording(self, subject: str, recording: str) -> SimulationJob:
        """Simulate one recording, which does not depend on how many subjects there are."""
        assert self.settings.simulate is not None
        return SimulationJob(
            simulation=self.settings.simulate.model_copy(update={"subjects": 1}),
            recording=self.recordings[subject][recording],
            seed=seed_for(self.seed, "simulation", self.subjects[subject], recording),
        )

    def clean_recording(self, subject: str, recording: str) -> PreparationJob:
        """Clean one recording, without the settings that only its trials depend on."""
        condition = self.recordings[subject][recording].condition
        preparation = self.settings.preparation.for_cleaning(condition)
        return self._preparation_job(self._to_clean(subject, recording), preparation)

    def prepare_recording(self, subject: str, recording: str) -> PreparationJob:
        """Prepare one recording."""
        return self._preparation_job(self.recordings[subject][recording], self.settings.preparation)

    def _preparation_job(self, recording: Recording, preparation: Preparation) -> PreparationJob:
        """Without the columns of its row that only later steps read."""
        row = replace(recording, session=None, run=None, group=None)
        # A simulated file does not exist yet, and Snakemake follows it as any other result.
        files = [] if self.settings.simulate else self._files(recording)
        return PreparationJob(
            recording=replace(row, trans=None, forward=None, inverse=None),
            preparation=preparation,
            seed=seed_for(self.seed, "preparation", recording.subject),
            fingerprint=data_fingerprint(files),
        )

    @cached_property
    def sources(self) -> Sources:
        """The settings of source estimation, in a dataset that has it."""
        assert self.settings.sources is not None
        return self.settings.sources

    def head_of(self, subject: str) -> str:
        """The name of a subject's head model, which everyone shares if it is a template's."""
        return "template" if self.sources.shared_anatomy(self.output) else f"sub-{subject}"

    def anatomy(self, head: str) -> Path:
        """The FreeSurfer subject of a head model."""
        shared = self.sources.shared_anatomy(self.output)
        return shared or self.sources.own_anatomy(self.subjects[head.removeprefix("sub-")])

    def needs_head_model(self, subject: str) -> bool:
        """Whether some recording of the subject comes with neither a forward nor an inverse."""
        return not all(row.forward or row.inverse for row in self.recordings[subject].values())

    def region(self, name: str) -> NamedArea:
        """A region, as a job sees it."""
        roi = self.settings.rois[name]
        files = [
            locate(label[: label.rindex(".label")] + ".label")
            for label in roi.labels
            if ".label" in label
        ]
        return NamedArea(name, roi.area, data_fingerprint(files))

    def is_on_cortex(self, name: str) -> bool:
        """Whether a region's features are sources."""
        return self.settings.rois[name].area.is_on_cortex(self.settings.sources is not None)

    def map_cortex(self, head: str) -> CortexJob:
        """Put the atlas on one anatomy."""
        anatomy = self.anatomy(head)
        atlas = self.sources.atlas_files(anatomy)
        registration = anatomy_files(anatomy, ("sphere.reg",))
        return CortexJob(anatomy, atlas, self._fingerprint(anatomy, *atlas, *registration))

    def model_head(self, head: str) -> HeadJob:
        """Lay sources on one anatomy, and solve its boundary-element models."""
        anatomy, kept = self.anatomy(head), self.settings.kept_types()
        return HeadJob(
            anatomy=anatomy,
            spacing=self.sources.spacing,
            conductivity=self.sources.conductivity,
            mesh=self.sources.mesh or (3 if self.sources.anatomy == "builtin" else 4),
            layers=[3] * ("eeg" in kept) + [1] * bool(kept & {"mag", "grad"}),
            fingerprint=self._fingerprint(anatomy, *anatomy.glob("bem/*.surf")),
        )

    def estimate_sources(self, subject: str) -> InverseJob:
        """Compute one subject's inverse operators."""
        anatomy, sources = self.anatomy(self.head_of(subject)), self.sources
        runs = [
            RunModels(row.name, row.session, row.trans, row.forward, row.inverse)
            for row in self.recordings[subject].values()
        ]
        ready = [path for run in runs for path in (run.trans, run.forward, run.inverse) if path]
        scalp_and_fiducials = anatomy.glob("bem/*-[hf][ei][ad]*.fif")
        return InverseJob(
            anatomy=anatomy,
            runs=runs,
            sources=Sources(
                method=sources.method,
                regularisation=sources.regularisation,
                noise=sources.noise,
                noise_window=sources.noise_window,
                snr=sources.snr,
                depth=sources.depth,
            ),
            fingerprint=self._fingerprint(anatomy, *ready, *scalp_and_fiducials),
        )

    def _fingerprint(self, anatomy: Path, *files: Path) -> str:
        # A template may not exist yet, and Snakemake follows it as any other result.
        return data_fingerprint(
            file
            for file in (*anatomy_files(anatomy), *files)
            if self.output / "anatomy" not in file.parents
        )

    def has_regions_in_mni(self) -> bool:
        """Whether a region is a sphere or a hull."""
        return any(roi.mni or roi.hull for roi in self.settings.rois.values())

    def find_places(self) -> PlacesJob:
        """Find where its regions, labels and channels lie."""
        return PlacesJob([self.region(name) for name in self.settings.rois])

    def describe_dataset(self) -> DatasetSectionJob:
        """Write the dataset's section of the report."""
        return DatasetSectionJob(
            name=self.name,
            preparation=self.settings.preparation,
            sources=self.settings.sources,
            named_channels=[name for roi in self.settings.rois.values() for name in roi.channels],
            warnings=self.listing.warnings,
            has_regions_in_mni=self.has_regions_in_mni(),
            rois=self.find_places().regions,
            groups=self.groups,
        )
