// From text to a tree of { label, children, probability } for each sentence. Words have no children.
const GRAPH = "text-parser.onnx";
const LIBRARY = "./node_modules/onnxruntime-web/dist/";

// Gives a function from a text to its sentences, each as { tree, isCut }.
export async function loadParser() {
  const [graph, wasmBinary, { InferenceSession, Tensor, env }] = await Promise.all([
    download(GRAPH),
    download(`${LIBRARY}ort-wasm-simd-threaded.wasm`),
    import(`${LIBRARY}ort.wasm.min.mjs`).catch(() => fail("onnxruntime-web could not be downloaded.")),
  ]);
  Object.assign(env.wasm, { numThreads: 1, wasmBinary });
  const session = await InferenceSession.create(graph).catch((error) => {
    console.error(error);
    fail("The parser could not be started. Its download may be incomplete.");
  });
  if (!session.inputNames.includes("text_lengths")) fail(`${GRAPH} is not a parser of raw text.`);

  return async (text) => {
    const characters = [...text]; // offsets count code points, which a string's own places do not
    const results = await session.run({
      text: new Tensor("int32", Int32Array.from(characters, (each) => each.codePointAt(0))),
      text_lengths: new Tensor("int32", [characters.length]),
    });
    const out = Object.fromEntries(Object.entries(results).map(([name, { data }]) => [name, data]));
    return Array.from(out.too_long, (isCut, s) => ({ tree: treeOf(out, s, characters), isCut }));
  };
}

async function download(address) {
  const name = address.split("/").at(-1);
  const unreachable = () => fail(`${name} could not be downloaded. Check your connection.`);
  const response = await fetch(address).catch(unreachable);
  if (!response.ok) fail(`${name} could not be downloaded: the server answered ${response.status}.`);
  return response.arrayBuffer().catch(unreachable);
}

function fail(message) {
  throw Error(message);
}

// In reverse pre-order, a phrase's children are the widest nodes built so far inside its span.
function treeOf(out, sentence, characters) {
  const widest = [];
  for (let t = out.tag_offsets[sentence]; t < out.tag_offsets[sentence + 1]; t++) {
    const word = characters.slice(out.token_starts[t], out.token_ends[t]).join("");
    widest.push({
      label: out.symbols[out.tags[t]],
      children: [{ label: word, children: [] }],
      probability: out.tag_probabilities[t],
      end: widest.length + 1,
    });
  }
  for (let p = out.phrase_offsets[sentence + 1] - 1; p >= out.phrase_offsets[sentence]; p--) {
    const [start, end, children] = [out.starts[p], out.ends[p], []];
    for (let i = start; i < end; i = widest[i].end) children.push(widest[i]);
    widest[start] = { label: out.symbols[out.labels[p]], children, probability: out.probabilities[p], end };
  }
  return widest[0];
}

// As Treefold writes a tree. Brackets and control characters in a word would break the notation.
export function bracketed({ label, children }) {
  if (children.length) return `(${label} ${children.map(bracketed).join(" ")})`;
  const names = { "(": "-LRB-", ")": "-RRB-" };
  const code = (c) => `-U+${c.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}-`;
  return label
    .replace(/-([LR])RB-/g, (_, side) => (side === "L" ? "(" : ")"))
    .replace(TO_ESCAPE, (c) => names[c] ?? code(c))
    .replace(/\\$/, "\\ ");
}

const UNSAFE = String.raw`[()\x00-\x1f\x7f\ufeff\p{Cs}]`;
const TO_ESCAPE = RegExp(`${UNSAFE}|-(?=U\\+[0-9A-F]{4}|[LR]RB(?:${UNSAFE}|-))|^-(?=EMPTY-$)`, "gu");
