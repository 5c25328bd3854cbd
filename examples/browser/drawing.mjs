// A tree as SVG. Labels and words go in as text nodes, so nothing typed is ever read as markup.
const FONT = "14px system-ui, sans-serif";
const ROW = 32;
const GAP = 12;
const ASCENT = 13;
const MARGIN = 8;
// The picture carries its own styles, so that a saved one looks the same anywhere.
const STYLE = `
  .paper { fill: white; }
  .branches { fill: none; stroke: #5d6670; }
  .word, .tag, .phrase { font: ${FONT}; text-anchor: middle; fill: #1b1f24; }
  .tag { fill: #1d7044; }
  .phrase { fill: #1456a8; font-weight: bold; }
`;

const ruler = document.createElement("canvas").getContext("2d");

function element(name, attributes, ...content) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...content);
  return made;
}

// Each node gets the width that it needs, and its height in rows above the words.
function measured(node) {
  const children = node.children.map(measured);
  const label = node.label.replace(/[\0-\x1f\ufffe\uffff\p{Cs}]/gu, "\ufffd"); // XML forbids these
  const inner = children.reduce((sum, child) => sum + child.width, 0);
  const height = children.reduce((most, child) => Math.max(most, child.height + 1), 0);
  const width = Math.max(inner, Math.ceil(ruler.measureText(label).width * (height > 1 ? 1.2 : 1)) + GAP);
  return { ...node, label, children, inner, width, height };
}

export function draw(tree) {
  ruler.font = FONT;
  const root = measured(tree);
  const [width, height] = [root.width + 2 * MARGIN, root.height * ROW + ASCENT + 2 * MARGIN];
  const labels = element("g", {});
  let branches = "";

  function place(node, left) {
    let next = left + (node.width - node.inner) / 2;
    const below = node.children.map((child) => {
      next += child.width;
      return place(child, next - child.width);
    });
    // On the half pixel, a line is sharp.
    const x = Math.floor(below.length ? (below[0].x + below.at(-1).x) / 2 : left + node.width / 2) + 0.5;
    const y = (root.height - node.height) * ROW + ASCENT + MARGIN;
    // A branch fans out just under its label and then drops, so it crosses no other.
    if (below.length) branches += `M${x},${y + 5}v6.5M${below[0].x},${y + 11.5}H${below.at(-1).x}`;
    for (const child of below) branches += `M${child.x},${y + 11.5}V${child.y - ASCENT - 1}`;
    const text = element("text", { x, y, class: ["word", "tag"][node.height] ?? "phrase" }, node.label);
    if (node.height) text.dataset.probability = node.probability.toFixed(3);
    labels.append(text);
    return { x, y };
  }

  place(root, MARGIN);
  return element(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}` },
    element("style", {}, STYLE),
    element("rect", { class: "paper", width, height }),
    element("path", { class: "branches", d: branches }),
    labels,
  );
}
