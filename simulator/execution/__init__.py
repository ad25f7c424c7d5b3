"""Running many independent simulations: on local cores or a Dask cluster, with saved runs.

Start at `executor`. It hands runs to `local_workers` or `cluster`, on which `worker` does them.
`saved_runs` keeps their results, for as long as `code_digests` says that the code is the same.
"""
