"""The format of Apache Parquet tables."""

from typing import Any, ClassVar

from adsg_bench.datasets.errors import DataError, one_line
from adsg_bench.datasets.formats.base import Format, Request


class Parquet(Format):
    """Reads a table in Apache Parquet. An index that pandas stored is left out."""

    name: ClassVar[str] = "parquet"
    suffixes: ClassVar[tuple[str, ...]] = (".parquet", ".pq")
    signature: ClassVar[bytes] = rb"PAR1[\x00-\x1f]"
    binary: ClassVar[bool] = True

    def read(self, request: Request) -> Any:
        """Return the table in the file that a `request` names, as a pandas frame."""
        import pyarrow as pa
        from pyarrow import parquet

        try:
            with parquet.ParquetFile(request.path) as file:
                batches = []
                count = 0
                for batch in file.iter_batches():
                    batches.append(batch)
                    count += len(batch)
                    if request.rows and count >= request.rows:
                        break
                table = pa.Table.from_batches(batches, file.schema_arrow)
            return table[: request.rows].to_pandas()
        except (pa.ArrowException, OSError) as error:
            cause = one_line(error)
            raise DataError(f"{request.path} is damaged, or is not Parquet: {cause}") from None
