// Brings each part of the page to life.
const overlapRoot = document.getElementById("overlap");
pca(document.querySelector(".pca"));
const views = chooseContrasts(() => drawOverlap?.());
const drawOverlap = overlapRoot && overlap(overlapRoot, views);
