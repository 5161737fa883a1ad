# For `--software-deployment-method conda`. The library itself lies beside the scripts.
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - autoreject>=0.5
  - h5netcdf>=1.6
  - h5py>=3.12.1
  - jinja2>=3.1
  - joblib>=1.4
  - lazy-loader>=0.4
  - matplotlib-base>=3.9
  - mne-base>=1.13
  - mne-connectivity>=0.7
  - msgspec>=0.19
  - nibabel>=5.2
  - nilearn>=0.11
  - numba>=0.64
  - numpy>=2.4.5
  - openpyxl>=3.1
  - pandas>=2.3.3
  - pydantic>=2.11
  - pymatreader>=1.0
  - pyyaml>=6.0.3
  - scikit-learn>=1.5
  - scikit-network>=0.33.2
  - scipy>=1.15
  - statsmodels>=0.14.5
  - xarray>=2025.1
