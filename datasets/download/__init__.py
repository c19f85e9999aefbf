"""Downloads the published sets of the catalogue, checks them, and parses them into the cache.

A set is downloaded when it is first needed. Without a network, hand over its file as in
`adsg-bench data fetch leukemia --from leu.bz2`. These environment variables apply:

- `ADSG_BENCH_OFFLINE=1` forbids all downloads, like `--offline`.
- `ADSG_BENCH_MIRROR` replaces the sites by an `http`, `https` or `file` URL, under which each file
  has the name that it has at its site.
- `https_proxy`, `no_proxy` and `SSL_CERT_FILE` have their usual meanings.
"""
