// node parse.mjs text-parser.onnx < prose.txt    prints what `treefold parse --segmenter learned` does
// node parse.mjs parser.onnx < tokens.txt        prints what `treefold parse --input tokens` does
import { readFile } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { InferenceSession, Tensor, env } from "onnxruntime-web";

const CONTEXT = 64; // tokens: text that is farther off has no bearing on where a token starts
const UNSAFE = String.raw`[()\p{White_Space}\x00-\x1f\x7f\ufeff]`;
const TO_ESCAPE = RegExp(`${UNSAFE}|-(?=U\\+[0-9A-F]{4}|[LR]RB(?:${UNSAFE}|-))|^-(?=EMPTY-$)`, "gu");
const NAMES = { "(": "-LRB-", ")": "-RRB-" };

// Brackets and whitespace would break the notation. NLTK misreads a backslash before a bracket.
function escape(token) {
  const code = (c) => `-U+${c.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}-`;
  const restored = token.replace(/-([LR])RB-/g, (_, side) => (side === "L" ? "(" : ")"));
  return restored.replace(TO_ESCAPE, (c) => NAMES[c] ?? code(c)).replace(/\\$/, "\\ ");
}

// Phrases come in pre-order, so each opens before its first token and closes after its last.
function bracketed(out, sentence, tokens) {
  const name = (symbol) => escape(out.symbols[symbol]);
  const tags = out.tags.subarray(out.tag_offsets[sentence]);
  const parts = tokens.map((token, i) => `(${name(tags[i])} ${escape(token)})`);
  for (let p = out.phrase_offsets[sentence + 1] - 1; p >= out.phrase_offsets[sentence]; p--) {
    parts[out.starts[p]] = `(${name(out.labels[p])} ${parts[out.starts[p]]}`;
    parts[out.ends[p] - 1] += ")";
  }
  return parts.join(" ") + "\n";
}

async function run(session, text) {
  const inputs = { text: new Tensor("int32", Int32Array.from(text, (c) => c.codePointAt(0))) };
  if (session.inputNames.length > 1) inputs.text_lengths = new Tensor("int32", inputs.text.dims);
  const results = Object.entries(await session.run(inputs));
  return Object.fromEntries(results.map(([name, { data }]) => [name, data]));
}

// A sentence waits for the text after it, and is read again with the text before it.
async function* fromProse(session, blocks) {
  let [text, done] = [[], 0]; // code points, of which the first `done` are printed
  for await (const [block, isLast] of blocks) {
    text = [...(text.join("") + block).replace(/(?<=[\n\r])\ufeff+/g, "")]; // joined files have BOMs
    const { token_starts: starts, token_ends: ends, ...out } = await run(session, text);
    const settled = isLast ? starts.length : starts.length - CONTEXT;
    let [trees, next] = ["", 0];
    for (let s = 0; out.tag_offsets[s + 1] <= settled; next = out.tag_offsets[++s]) {
      if (starts[next] < done) continue;
      const own = [...starts.subarray(next, out.tag_offsets[s + 1])];
      trees += bracketed(out, s, own.map((start, i) => text.slice(start, ends[next + i]).join("")));
      if (out.too_long[s]) console.error(`Warning: ${own.length} tokens were parsed in fragments`);
    }
    const dropped = starts[next - CONTEXT] ?? 0;
    [text, done] = [text.slice(dropped), Math.max(done, ends[next - 1] ?? 0) - dropped];
    yield trees;
  }
}

// Spaces and tabs part tokens. So do no-break spaces, in a line that has no others.
function tokensOf(line) {
  const parts = line.replace(/^\ufeff/, "").split(/[ \t]/).filter(Boolean);
  if (/^[\p{White_Space}\x1c-\x1f]*$/u.test(parts.join(""))) return [];
  return parts.length === 1 ? parts[0].split("\xa0").filter(Boolean) : parts;
}

async function* fromTokens(session, blocks) {
  let [unfinished, number] = ["", 0];
  for await (const [block, isLast] of blocks) {
    const lines = (unfinished + block + (isLast && unfinished ? "\n" : "")).split(/\r?\n|\r(?!$)/);
    unfinished = lines.pop();
    const sentences = lines.map(tokensOf);
    const out = await run(session, sentences.map((tokens) => tokens.join(" ") + "\n").join(""));
    yield sentences.map((tokens, s) => {
      number++;
      if (!out.too_long[s]) return bracketed(out, s, tokens);
      console.error(`Error: line ${number}: ${tokens.length} tokens are too many for this graph`);
      process.exitCode = 1;
      return "\n";
    }).join("");
  }
}

// Whatever has arrived is one batch.
async function* blocksOf(stream, decoder = new TextDecoder("utf-8", { fatal: true })) {
  for await (const bytes of stream) yield [decoder.decode(bytes, { stream: true }), false];
  yield [decoder.decode(), true];
}

try {
  if (process.argv.length !== 3) throw Error("usage: node parse.mjs PARSER.onnx < TEXT");
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(await readFile(process.argv[2]));
  const parse = { text: fromTokens, "text,text_lengths": fromProse }[session.inputNames];
  if (!parse) throw Error("this graph does not take text alone");
  await pipeline(parse(session, blocksOf(process.stdin)), process.stdout);
} catch (error) {
  if (error.code !== "EPIPE") console.error(`Error: ${error.message}`);
  process.exitCode = 1;
}
