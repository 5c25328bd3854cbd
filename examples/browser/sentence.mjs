// One sentence on the page: its picture, which can be enlarged and moved, and its buttons.
import { draw } from "./drawing.mjs";

const [READABLE, LARGEST] = [0.75, 4]; // times the picture's natural size
const template = document.getElementById("sentence").content.firstElementChild;

export function sentenceSection({ tree, isCut, brackets }) {
  const section = template.cloneNode(true);
  const part = (name) => section.querySelector(`.${name}`);
  const [view, svg] = [part("view"), draw(tree)];
  const natural = Number(svg.getAttribute("width"));
  view.append(svg);
  part("brackets").textContent = brackets;
  part("note").hidden = !isCut;
  part("fit").disabled = true;

  // The first step makes a small picture readable. The point `x` of the window stays in view.
  function enlarge(x) {
    const [before, frame] = [svg.getBoundingClientRect(), view.getBoundingClientRect()];
    const scale = Math.min(LARGEST, Math.max(READABLE, (1.4 * before.width) / natural));
    view.classList.add("enlarged");
    svg.style.width = `${natural * scale}px`;
    const share = x === undefined ? 0 : (x - before.left) / before.width;
    view.scrollTo(share * natural * scale - frame.width / 2, view.scrollHeight); // down to the words
    [part("fit").disabled, part("enlarge").disabled] = [false, scale === LARGEST];
    view.scrollIntoView({ block: "nearest" });
  }

  part("enlarge").onclick = () => {
    const frame = view.getBoundingClientRect();
    enlarge(view.scrollLeft ? frame.left + frame.width / 2 : undefined);
  };
  view.onclick = (event) => {
    if (svg.getBoundingClientRect().width < 0.5 * natural) enlarge(event.clientX);
  };
  part("fit").onclick = () => {
    view.classList.remove("enlarged");
    svg.style.width = "";
    [part("fit").disabled, part("enlarge").disabled] = [true, false];
  };
  // A finger scrolls by itself, and a mouse drags.
  view.onpointermove = (event) => {
    if (event.pointerType === "mouse" && event.buttons) view.scrollBy(-event.movementX, -event.movementY);
  };
  part("copy").onclick = () => copy(part("copy"), part("brackets"));
  part("save").onclick = () => save(draw(tree));
  return section;
}

async function copy(button, brackets) {
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(brackets.textContent);
  } catch {
    // A page that is served without HTTPS has no clipboard, but can copy what is selected.
    brackets.closest("details").open = true;
    getSelection().selectAllChildren(brackets);
    isCopied = document.execCommand("copy");
  }
  button.textContent = isCopied ? "Copied" : "Copy the selection";
  setTimeout(() => (button.textContent = template.querySelector(".copy").textContent), 2000);
}

function save(svg) {
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: "tree.svg" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
