// Links to NCBI and to the sources of gene sets. Nothing is fetched until one is followed.
const NCBI = "https://www.ncbi.nlm.nih.gov";
const geneIds = data.gene_ids && integers(data.gene_ids);
// For a set whose collection gives no address: the source that its name points to.
const SOURCES = [
  [/\bGO:\d{7}\b/, "https://amigo.geneontology.org/amigo/term/"],
  [/\bR-[A-Z]{3}-\d+/, "https://reactome.org/content/detail/"],
  [/\bWP\d+\b/, "https://www.wikipathways.org/instance/"],
  [/^(map|ko|hsa|mmu|rno|dre|dme|cel|sce|ath|eco)\d{5}/, "https://www.kegg.jp/pathway/"],
  [/^(HALLMARK|KEGG|REACTOME|BIOCARTA|PID|WP|GOBP|GOCC|GOMF)_\w+$/, "https://www.gsea-msigdb.org/gsea/msigdb/cards/"],
];

const addLink = (parent, href, text) => add(parent, "a", { href, target: "_blank", rel: "noopener noreferrer" }, text);

function geneAddress(feature) {
  if (geneIds?.[feature]) return `${NCBI}/gene/${geneIds[feature]}`;
  const [symbol] = data.naming.length ? symbolsOf([feature]) : [];
  if (!symbol) return `${NCBI}/search/all/?term=${encodeURIComponent(idOf(feature))}`;
  const organisms = data.organisms.map((name) => `"${name}"[orgn]`).join(" OR ");
  return `${NCBI}/gene/?term=${encodeURIComponent(`${symbol}[sym]${organisms && ` AND (${organisms})`}`)}`;
}

function linkSet(parent, { name, address }) {
  const [pattern, start] = SOURCES.find(([pattern]) => pattern.test(name)) ?? [];
  const href = address || (pattern && start + name.match(pattern)[0]);
  const [, host] = href?.match(/^https?:\/\/(?:www\.)?([^/?#]+)/) ?? [];
  if (host) addLink(parent, href, `See it at ${short(host, 40)}`);
}
