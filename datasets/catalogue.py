"""Lists the published sets that can be named in a config.

All sets but dorothea (UCI) come from the LIBSVM collection. Their addresses, sizes and checksums
were collected from other projects' registries, and none has been tried against the live sites.
Those of leukemia, a9a, a9a.t, w8a and mushrooms are tested with the real files on a local server.
The number of nonzeros may be an estimate.
"""

from dataclasses import dataclass

LIBSVM_HOST = "www.csie.ntu.edu.tw"
_LIBSVM = f"https://{LIBSVM_HOST}/~cjlin/libsvmtools/datasets"
_REGRESSION = f"{_LIBSVM}/regression"


@dataclass(frozen=True)
class CatalogueEntry:
    """Describes a published file, and what is known of its content.

    Args:
        name: What a config calls the set.
        file: The name of its file at the site.
        rows: The exact number of rows.
        columns: The number of columns.
        nonzeros: The number of nonzeros, or an estimate of it.
        about: A few words on the data.
        size: The bytes of the file, if they are known.
        sha256: The checksum of the file, if it is known.
        site: The URL of the folder that holds the file.
    """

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
        other_suffix = {"bz2": "xz", "xz": "bz2"}.get(suffix)
        if other_suffix:
            return [self.file, f"{stem}.{other_suffix}"]
        return [self.file]

    @property
    def streams(self) -> bool:
        """Whether the start of the file can be read without the rest, as an archive's cannot."""
        return not self.file.endswith(".zip")


# fmt: off
_FIRST = [
    CatalogueEntry("rcv1", "rcv1_train.binary.bz2", 20_242, 47_236, 1_498_952,
        "Reuters news, tf-idf", 13_730_096,
        "dda0c6381811484e284e70dd0641335917debce50948346416fde7fb32fad2e2"),
    CatalogueEntry("rcv1-test", "rcv1_test.binary.bz2", 677_399, 47_236, 49_556_258,
        "the large part of rcv1", 453_311_155,
        "975ab6c4fd8ea2a88b82e7ba2659ef21bf980ac61b3d8f13d6991739ec0f7aa7"),
    CatalogueEntry("news20", "news20.binary.bz2", 19_996, 1_355_191, 9_100_000,
        "20 Newsgroups in two classes", 26_779_006,
        "2659afadb07f109afb57a7fc1ebc13b12581284fadab05b986a25c7d00690b69"),
    CatalogueEntry("real-sim", "real-sim.bz2", 72_309, 20_958, 3_709_083,
        "Usenet articles", 35_214_832,
        "7cd52374f55ce62e803ef33ca1c44689427c23d481eff64026f8ba9f53b8cc27"),
    CatalogueEntry("kdd2010", "kddb-raw-libsvm.bz2", 19_264_097, 1_129_522, 173_000_000,
        "KDD Cup 2010, raw features"),
    CatalogueEntry("kddb", "kddb.bz2", 19_264_097, 29_890_095, 566_000_000,
        "KDD Cup 2010, derived features"),
    CatalogueEntry("avazu", "avazu-app.bz2", 14_596_137, 999_990, 219_000_000,
        "clicks on advertisements"),
    CatalogueEntry("url", "url_combined.bz2", 2_396_130, 3_231_961, 277_058_644,
        "malicious URLs"),
    CatalogueEntry("url-normalized", "url_combined_normalized.bz2",
        2_396_130, 3_231_961, 277_058_644, "url with unit rows"),
    CatalogueEntry("leukemia", "leu.bz2", 38, 7_129, 270_902,
        "gene expression", 1_423_727,
        "2f7dc1c8ea4343b17038e27ff777dad0a87d79a5fa29de54765055cc841cb75b"),
    CatalogueEntry("gisette", "gisette_scale.bz2", 6_000, 5_000, 30_000_000,
        "the digits 4 and 9"),
    CatalogueEntry("mnist", "mnist.scale.bz2", 60_000, 780, 8_994_156,
        "handwritten digits, labels 0 to 9", site=f"{_LIBSVM}/multiclass"),
    CatalogueEntry("covtype", "covtype.libsvm.binary.bz2", 581_012, 54, 6_900_000,
        "forest cover", 7_020_350,
        "fbcdd4f2ab981b598f2d9688860b20556b515770b1ed1b5629178e889cc4e89d"),
    CatalogueEntry("a9a", "a9a", 32_561, 123, 451_592,
        "census income", 2_329_875,
        "f5d5ffd8d865ff41328e7ee043e4b020816914ff6843ff15b98905ddbedce906"),
    CatalogueEntry("w8a", "w8a", 49_749, 300, 579_586,
        "web pages", 3_478_238,
        "6a9fa8fd5f524303240a5db07d4b3d4a51e8b7b4b20a914105d8e3e8c81640f2"),
    CatalogueEntry("dorothea", "dorothea.zip", 800, 100_000, 727_760,
        "drug discovery", site="https://archive.ics.uci.edu/static/public/169"),
]
"""The columns of the following sets are counted up to the largest index, as in the papers."""
ADDED = [
    CatalogueEntry("a9a.t", "a9a.t", 16_281, 123, 225_731, "the test part of a9a", 1_164_628,
        "1f448a153f0320399a7e40836eb207655b0bde0f21fc941cc472193daa9f5de9"),
    CatalogueEntry("w8a.t", "w8a.t", 14_951, 300, 174_000, "the test part of w8a", 1_045_870,
        "618929ecb01bebb841daec4cae4aa07b97832d29b08652452775598929547fde"),
    CatalogueEntry("gisette.t", "gisette_scale.t.bz2", 1_000, 5_000, 5_000_000,
        "the test part of gisette"),
    CatalogueEntry("a1a", "a1a", 1_605, 123, 22_000, "census income, a small part", 114_818,
        "eb54c45f1bdb51286f803dd092eb8202b44637a858fc6c4e533a2d64a0d94b4e"),
    CatalogueEntry("a1a.t", "a1a.t", 30_956, 123, 429_000, "the test part of a1a", 2_215_057,
        "0212d0c4a3996fe6fb6a0ab54033d9f4fa4b60369b6e3bb141821d9ffc40c04d"),
    CatalogueEntry("w1a", "w1a", 2_477, 300, 28_000, "web pages, a small part", 170_263,
        "0ae2b1c40f6a99061d1c6f4a1f3b50eea58a2f3b8bf851a337c25c2a65a49d32"),
    CatalogueEntry("mushrooms", "mushrooms", 8_124, 112, 170_604, "edible or poisonous", 879_712,
        "f39a4eb628dc61a7d43760815b061c9e497aa728ce1ad8bde57a09ef6043b538"),
    CatalogueEntry("madelon", "madelon", 2_000, 500, 1_000_000,
        "clusters on a hypercube", 7_788_995,
        "4801c452441772b47674fa8deb3724b1cb897eff49ccd8d47078367080c05b54"),
    CatalogueEntry("madelon.t", "madelon.t", 600, 500, 300_000,
        "the test part of madelon", 2_336_699,
        "ae60251b63a46c6ace348b77749e79e25d4098d629d1dead2852c3d4daf1f8ea"),
    CatalogueEntry("colon-cancer", "colon-cancer.bz2", 62, 2_000, 124_000,
        "gene expression", 609_480,
        "724d7291efb9a833b8407442a27f70f64beeb86c107d7b3ce98e8c48fe878867"),
    CatalogueEntry("ijcnn1", "ijcnn1.bz2", 49_990, 22, 650_000, "engine misfires"),
    CatalogueEntry("ijcnn1.t", "ijcnn1.t.bz2", 91_701, 22, 1_190_000, "the test part of ijcnn1"),
    CatalogueEntry("phishing", "phishing", 11_055, 68, 332_000, "phishing web sites"),
    CatalogueEntry("covtype-scale", "covtype.libsvm.binary.scale.bz2", 581_012, 54, 6_900_000,
        "covtype scaled to [0, 1], as most papers use it"),
    CatalogueEntry("susy", "SUSY.xz", 5_000_000, 18, 90_000_000, "simulated particle collisions"),
    CatalogueEntry("higgs", "HIGGS.xz", 11_000_000, 28, 308_000_000,
        "simulated particle collisions"),
    CatalogueEntry("epsilon", "epsilon_normalized.bz2", 400_000, 2_000, 800_000_000,
        "a dense set of the PASCAL challenge"),
    CatalogueEntry("yearpredictionmsd", "YearPredictionMSD.bz2", 463_715, 90, 41_734_350,
        "the year of a song", 212_177_525,
        "bd820472d9a6d87ae30d6208dcbfd0e80386e96e6e6832f78c498cd78df6da29", _REGRESSION),
    CatalogueEntry("yearpredictionmsd.t", "YearPredictionMSD.t.bz2", 51_630, 90, 4_646_700,
        "the test part of yearpredictionmsd", 23_639_653,
        "55464ae565abce8c9bbef326b13307ead6850d65b6022d935a2cac0a7f8a073c", _REGRESSION),
    CatalogueEntry("e2006", "E2006.train.bz2", 16_087, 150_360, 20_000_000,
        "volatility from financial reports, tf-idf", 188_848_529,
        "944066984ed3b6c9c3b137a4968afead81dc80f6b77f16f1988b0ecb591c4683", _REGRESSION),
    CatalogueEntry("e2006.test", "E2006.test.bz2", 3_308, 150_360, 4_600_000,
        "the test part of e2006", 43_558_264,
        "163fbf13fa3ec0759934989b3e78287e2b2e2461a05f038a5990b44980f7143c", _REGRESSION),
    CatalogueEntry("log1p.e2006", "log1p.E2006.train.bz2", 16_087, 4_272_227, 97_000_000,
        "e2006 with logarithms of counts, and bigrams", 245_706_096,
        "23e66c810c086f7d3baa8e2ecf27d13a16912caa952908aaa0f7766330277c64", _REGRESSION),
]
"""The following sets have the width that the site declares, even if the last columns are empty.

Each also answers to its file's name, such as `E2006.train`. A file of either name beside your
config is taken in place of the download.
"""
# fmt: on

CATALOGUE = {entry.name: entry for entry in [*_FIRST, *ADDED]}
