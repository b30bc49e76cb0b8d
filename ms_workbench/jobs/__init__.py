"""Long work on many pages, on local or Dask workers."""
