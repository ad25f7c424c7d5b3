"""Running many independent simulations: on local cores or a Dask cluster, with saved runs."""
