"""The published sets that can be named in a config.

A download must have the entry's rows, and its sha256 where one is known. The other figures
describe it. Columns are counted up to the largest index, as the papers count them.
"""

from dataclasses import dataclass

LIBSVM_HOST = "www.csie.ntu.edu.tw"
_LIBSVM = f"https://{LIBSVM_HOST}/~cjlin/libsvmtools/datasets"


@dataclass(frozen=True)
class Entry:
    name: str
    file: str
    rows: int
    columns: int
    nonzeros: int
    about: str
    size: int | None = None
    sha256: str | None = None
    site: str = f"{_LIBSVM}/binary"

    @property
    def files(self) -> list[str]:
        """The names to try, since the site has been moving files from bz2 to xz."""
        stem, _, suffix = self.file.rpartition(".")
        other = {"bz2": "xz", "xz": "bz2"}.get(suffix)
        return [self.file, f"{stem}.{other}"] if other else [self.file]

    @property
    def streams(self) -> bool:
        """Whether the start of the file can be read without the rest, as an archive's cannot."""
        return not self.file.endswith(".zip")


# fmt: off
CATALOGUE = {entry.name: entry for entry in [
    Entry("rcv1", "rcv1_train.binary.bz2", 20_242, 47_236, 1_498_952,
          "Reuters news, tf-idf", 13_730_096,
          "dda0c6381811484e284e70dd0641335917debce50948346416fde7fb32fad2e2"),
    Entry("rcv1-test", "rcv1_test.binary.bz2", 677_399, 47_236, 49_556_258,
          "the large part of rcv1", 453_311_155,
          "975ab6c4fd8ea2a88b82e7ba2659ef21bf980ac61b3d8f13d6991739ec0f7aa7"),
    Entry("news20", "news20.binary.bz2", 19_996, 1_355_191, 9_100_000,
          "20 Newsgroups in two classes", 26_779_006,
          "2659afadb07f109afb57a7fc1ebc13b12581284fadab05b986a25c7d00690b69"),
    Entry("real-sim", "real-sim.bz2", 72_309, 20_958, 3_709_083,
          "Usenet articles", 35_214_832,
          "7cd52374f55ce62e803ef33ca1c44689427c23d481eff64026f8ba9f53b8cc27"),
    Entry("kdd2010", "kddb-raw-libsvm.bz2", 19_264_097, 1_129_522, 173_000_000,
          "KDD Cup 2010, raw features"),
    Entry("kddb", "kddb.bz2", 19_264_097, 29_890_095, 566_000_000,
          "KDD Cup 2010, derived features"),
    Entry("avazu", "avazu-app.bz2", 14_596_137, 999_990, 219_000_000,
          "clicks on advertisements"),
    Entry("url", "url_combined.bz2", 2_396_130, 3_231_961, 277_058_644,
          "malicious URLs"),
    Entry("url-normalized", "url_combined_normalized.bz2", 2_396_130, 3_231_961, 277_058_644,
          "url with unit rows"),
    Entry("leukemia", "leu.bz2", 38, 7_129, 270_902,
          "gene expression", 1_423_727,
          "2f7dc1c8ea4343b17038e27ff777dad0a87d79a5fa29de54765055cc841cb75b"),
    Entry("gisette", "gisette_scale.bz2", 6_000, 5_000, 30_000_000,
          "the digits 4 and 9"),
    Entry("mnist", "mnist.scale.bz2", 60_000, 780, 8_994_156,
          "handwritten digits, labels 0 to 9", site=f"{_LIBSVM}/multiclass"),
    Entry("covtype", "covtype.libsvm.binary.bz2", 581_012, 54, 6_900_000,
          "forest cover", 7_020_350,
          "fbcdd4f2ab981b598f2d9688860b20556b515770b1ed1b5629178e889cc4e89d"),
    Entry("a9a", "a9a", 32_561, 123, 451_592,
          "census income", 2_329_875,
          "f5d5ffd8d865ff41328e7ee043e4b020816914ff6843ff15b98905ddbedce906"),
    Entry("w8a", "w8a", 49_749, 300, 579_586,
          "web pages", 3_478_238,
          "6a9fa8fd5f524303240a5db07d4b3d4a51e8b7b4b20a914105d8e3e8c81640f2"),
    Entry("dorothea", "dorothea.zip", 800, 100_000, 727_760,
          "drug discovery", site="https://archive.ics.uci.edu/static/public/169"),
]}
# fmt: on
