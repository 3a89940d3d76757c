name: dask
address: null  # of the scheduler; null starts a cluster on this machine
