"""A published set is downloaded, checked and parsed into the cache when it is first needed.

On a machine without a network, hand over a file that was downloaded elsewhere, as in
`adsg-bench data fetch leukemia --from leu.bz2`. These environment variables apply:

- `ADSG_BENCH_OFFLINE=1` forbids all downloads, like `--offline`.
- `ADSG_BENCH_MIRROR` replaces the sites by an `http`, `https` or `file` URL, under which each file
  has the name that it has at its site.
- `https_proxy`, `no_proxy` and `SSL_CERT_FILE` have their usual meanings.
"""
