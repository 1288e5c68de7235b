"""The bundled examples, each with its credit and the picture that it opens with."""

from dataclasses import dataclass
from pathlib import Path

from kdestudio.scene.camera import Camera
from kdestudio.study.setting import Changes
from kdestudio.study.settings.data import COLUMNS, GROUP, PROJECTION, SCALING
from kdestudio.study.settings.levels import OTHER_GROUP_LEVELS
from kdestudio.study.settings.picture import CAMERA, DOWNWARD, SCALE
from kdestudio.study.study import Study
from kdestudio.study.views.curves import CURVE_STYLE

FOLDER = Path(__file__).parents[1] / "resources" / "examples"


@dataclass(frozen=True, eq=False)
class Example:
    file: str
    title: str
    notice: str
    """What the data are, and what to look for."""
    credit: str
    choices: Changes

    @property
    def path(self) -> Path:
        return FOLDER / self.file

    def study(self) -> Study:
        return Study(self.choices)

    @property
    def thumbnail(self) -> Path:
        return self.path.with_suffix(".png")


EXAMPLES = (
    Example(
        "olduvai_finds.csv",
        "Olduvai Gorge finds",
        "Positions of 4,745 bones and stone artefacts at David's Site. Both kinds gather in the "
        "same places; tick z_m for shells.",
        "Diez-Martín et al. 2021, PLOS ONE 16, doi:10.1371/journal.pone.0254603; from R's "
        "spatstat.data",
        {COLUMNS: ("x_m", "y_m"), GROUP: "type", SCALE: "equal", OTHER_GROUP_LEVELS: (90,)},
    ),
    Example(
        "romano_british_pottery.csv",
        "Romano-British pottery",
        "Nine oxides in 45 pots, reduced to three principal components. The five kilns fall into "
        "three chemical groups.",
        "Tubb, Parker & Nickless 1980, Archaeometry 22; from R's HSAUR3",
        {
            COLUMNS: ("Al2O3", "Fe2O3", "MgO", "CaO", "Na2O", "K2O", "TiO2", "MnO", "BaO"),
            PROJECTION: "pca-correlation",
        },
    ),
    Example(
        "fiji_earthquakes.csv",
        "Fiji earthquakes",
        "Position, depth and magnitude of 1,000 earthquakes. Play the slice: the shells shrink "
        "and vanish as the magnitude rises.",
        "Harvard PRIM-H project; from R's quakes",
        {COLUMNS: ("lat", "long", "depth", "mag"), DOWNWARD: True, CAMERA: Camera(118, 18)},
    ),
    Example(
        "egyptian_skulls.csv",
        "Egyptian skulls",
        "Four measurements of 150 skulls from five epochs. The skulls grow broader over time.",
        "Hand et al. 1994, A Handbook of Small Datasets; from R's HSAUR3",
        {COLUMNS: ("breadth_mm",), GROUP: "epoch", CURVE_STYLE: "stacked"},
    ),
    Example(
        "old_faithful.csv",
        "Old Faithful geyser",
        "The length of 272 eruptions and the wait between them. One group or two? Slide the "
        "level to see.",
        "Härdle 1991; from R's faithful",
        {COLUMNS: ("eruptions", "waiting")},
    ),
    Example(
        "forensic_glass.csv",
        "Forensic glass",
        "The chemistry of 214 fragments of modern glass. Magnesium and aluminium set headlamps "
        "apart from windows.",
        "B. German; Venables & Ripley 2002; from R's MASS",
        {COLUMNS: ("Mg", "Al"), GROUP: "type"},
    ),
    Example(
        "iris.csv",
        "Iris flowers",
        "Four measurements of 150 flowers. One species stands alone, and the other two touch.",
        "Anderson 1935; Fisher 1936; from R's iris",
        {
            COLUMNS: ("Sepal.Length", "Sepal.Width", "Petal.Length"),
            GROUP: "Species",
            OTHER_GROUP_LEVELS: (90,),
        },
    ),
    Example(
        "lynx.csv",
        "Canadian lynx",
        "Lynx trapped in each of 114 years. On a log scale, lean and plentiful years make two "
        "peaks.",
        "Elton & Nicholson 1942; from R's lynx",
        {COLUMNS: ("trappings",), SCALING: "log"},
    ),
)
