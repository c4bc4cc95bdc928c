"""A Dask cluster as an executor that checks its machines and does not wait for a frozen one."""

from codec._util.extras import needs_extra

with needs_extra("cluster", "codec.cluster"):
    from codec._workers.cluster import connect

__all__ = ["connect"]
