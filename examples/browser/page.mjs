// Keeps the trees in step with what is typed.
import { explainLabels } from "./labels.mjs";
import { bracketed, loadParser } from "./parser.mjs";
import { sentenceSection } from "./sentence.mjs";

const AT_A_TIME = 30; // sentences: drawing takes far longer than parsing

const [input, status, list, more, retry, explanation] = [
  "text", "status", "sentences", "more", "retry", "explanation",
].map((id) => document.getElementById(id));

let sentences = [];
let most = AT_A_TIME;

// A sentence that has not changed keeps its section, and so its size and position.
function show() {
  const wanted = sentences.slice(0, most);
  wanted.forEach((sentence, place) => {
    const [old, brackets] = [list.children[place], bracketed(sentence.tree)];
    if (old?.querySelector(".brackets").textContent === brackets) return;
    const section = sentenceSection({ ...sentence, brackets });
    if (old) old.replaceWith(section);
    else list.append(section);
  });
  while (list.children.length > wanted.length) list.lastChild.remove();
  more.hidden = sentences.length <= most;
  explanation.hidden = true;
}

async function update(parse) {
  const text = input.value;
  sentences = await parse(text || input.placeholder);
  show();
  const count = `${sentences.length} ${sentences.length === 1 ? "sentence" : "sentences"}`;
  const help = sentences.length ? " Point at a label, or touch it, to see what it means." : "";
  status.textContent = `${text ? count : "This is a sample"}.${help}`;
  [status.className, retry.hidden] = ["", true];
}

more.onclick = () => {
  most += AT_A_TIME;
  show();
};
// Trying again loads the page anew, and what was typed is kept for that.
retry.addEventListener("click", () => history.replaceState(input.value, ""), true);
if (typeof history.state === "string") {
  input.value ||= history.state;
  history.replaceState(null, "");
}
explainLabels(list, explanation);

try {
  const parse = await loadParser();
  let updates = Promise.resolve(); // one at a time, so the last to be drawn is the newest
  input.oninput = () => {
    updates = updates.then(() => update(parse)).catch((error) => {
      console.error(error);
      showFailure("This text could not be parsed. It may be too long for the browser's memory.");
    });
  };
  input.oninput();
} catch (error) {
  showFailure(error.message);
}
