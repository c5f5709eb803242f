"""The common Affymetrix chips: their short names, GEO platforms and packages of genes."""

import re

_RENAMED = {"3101a03": "hu6800", "ecoligenome": "ecoli"}
_PLATFORMS = """
    ag=71  ath1121501=198  barley1=1340  bovine=2112  canine2=3738  celegans=200  chicken=3213
    clariomdhuman=23126  clariomshuman=23159  clariomshumanht=24324  clariomsmouse=23038
    clariomsmouseht=24242  clariomsrat=23040  drosgenome1=72  drosophila2=1322  ecoli2=3154
    hcg110=74  hgfocus=201  hgu133a=96  hgu133a2=571  hgu133b=97  hgu133plus2=570  hgu219=13667
    hgu95a=91  hgu95av2=8300  hgu95b=92  hgu95c=93  hgu95d=94  hgu95e=95  hta20=17586
    hthgu133a=3921  hthgu133pluspm=13158  htmg430a=8759  htmg430b=8760  htmg430pm=11180
    htrat230pm=16985  hu6800=80  huex10st=5175  hugene10st=6244  hugene11st=11532
    hugene20st=16686  hugene21st=17692  maize=4032  mgu74a=32  mgu74av2=81  mgu74b=33
    mgu74bv2=82  mgu74c=34  mgu74cv2=83  moe430a=339  moe430b=340  moex10st=6096
    mogene10st=6246  mogene11st=11533  mogene20st=16570  mogene21st=17400  mouse4302=1261
    mouse430a2=8321  mta10=20775  mu11ksuba=75  mu11ksubb=76  porcine=3533  primeview=15207
    rae230a=341  rae230b=342  ragene10st=6247  ragene11st=11534  ragene20st=17117
    ragene21st=19271  rat2302=1355  rgu34a=85  rgu34b=86  rgu34c=87  rhesus=3535  rice=2025
    rnu34=88  rta10=22388  soybean=4592  u133aaofav2=4685  u133x3p=1352  wheat=3802
    xenopuslaevis=1318  yeast2=2529  ygs98=90  zebrafish=1319
"""
PLATFORMS = {chip: f"GPL{number}" for chip, number in re.findall(r"(\w+)=(\d+)", _PLATFORMS)}
"""Where a chip has a platform of genes and one of exons, this is the former."""
CHIPS = {platform: chip for chip, platform in PLATFORMS.items()}
_BY_TRANSCRIPT_CLUSTER = r"\dst$|^[hmr]ta\d|^clariom"
_WITHOUT_GENE_PACKAGE = r"barley1|maize|primeview|rhesus|rice|soybean|u133aaofav2|wheat|xenopus.*"
_ORGANISMS = {
    "Homo sapiens": r"hg|hu|hta|hthg|hcg|u133|primeview|clariom.human",
    "Mus musculus": r"mg|mo|mu|mta|htmg|clariom.mouse",
    "Rattus norvegicus": r"ra|rg|rn|rta|htrat|clariom.rat",
}
"""How the short names of the known chips begin."""


def chip_organism(name: str) -> str:
    """Return nothing for a chip that is not known to be of human, mouse or rat."""
    fitting = (organism for organism, start in _ORGANISMS.items() if re.match(start, name))
    return next(fitting, "") if name in PLATFORMS else ""


def unversioned(chip: str) -> str:
    """An ST chip's -v1 or -ta1 names a revision of its library files, not another chip."""
    return re.sub(r"(?<=-st)-(v|ta)\d$", "", chip.lower())


def short_name(chip: str) -> str:
    name = re.sub(r"[^a-z0-9]", "", unversioned(chip))
    return _RENAMED.get(name, name)


def gene_package(name: str) -> str:
    """Return the .db package of a chip, given by its short name; nothing if it has none."""
    if not name or re.fullmatch(_WITHOUT_GENE_PACKAGE, name):
        return ""
    return f"{name}{'transcriptcluster' * bool(re.search(_BY_TRANSCRIPT_CLUSTER, name))}.db"
