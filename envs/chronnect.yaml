# For `--software-deployment-method conda`. The library itself lies beside the scripts.
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - h5netcdf>=1.6
  - h5py>=3.12
  - jinja2>=3.1
  - joblib>=1.4
  - lazy-loader>=0.4
  - matplotlib-base>=3.9
  - mne-base>=1.13
  - mne-connectivity>=0.7
  - msgspec>=0.19
  - nibabel>=5.2
  - nilearn>=0.11
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pydantic>=2.9
  - pymatreader>=1.0
  - pyyaml>=6.0
  - scikit-learn>=1.5
  - scikit-network>=0.33
  - scipy>=1.14
  - statsmodels>=0.14
  - xarray>=2025.1
