// What the labels of English treebanks mean, and showing that beside the one that is pointed at.
const MEANINGS = {
  TOP: "the whole tree",
  S: "clause",
  SBAR: "subordinate clause, as in “that it rained”",
  SBARQ: "question with a word such as “who” or “why”",
  SINV: "clause with its subject after the verb",
  SQ: "yes-or-no question, or the rest of another question",
  ADJP: "adjective phrase",
  ADVP: "adverb phrase",
  CONJP: "conjunction of several words, as in “as well as”",
  EDITED: "words that the speaker took back",
  FRAG: "fragment, which is no full clause",
  INTJ: "interjection",
  LST: "mark of a list's item",
  NAC: "words that modify a noun without forming a phrase",
  NML: "group of words inside a noun phrase",
  NP: "noun phrase",
  NX: "core of a complex noun phrase",
  PP: "prepositional phrase",
  PRN: "aside",
  PRT: "particle of a verb, as in “give up”",
  QP: "quantity, as in “more than ten”",
  RRC: "relative clause without a verb",
  UCP: "unlike phrases, joined by a conjunction",
  VP: "verb phrase",
  WHADJP: "adjective phrase that asks, as in “how big”",
  WHADVP: "adverb phrase that asks or relates, as in “why”",
  WHNP: "noun phrase that asks or relates, as in “which book”",
  WHPP: "prepositional phrase that asks or relates, as in “of which”",
  X: "phrase of no clear kind",
  ADD: "web or e-mail address",
  AFX: "prefix or suffix that stands apart",
  CC: "coordinating conjunction, such as “and”",
  CD: "number",
  DT: "determiner, such as “the”",
  EX: "“there”, as in “there is”",
  FW: "foreign word",
  GW: "part of a word that was split by mistake",
  HYPH: "hyphen",
  IN: "preposition or subordinating conjunction",
  JJ: "adjective",
  JJR: "comparative adjective",
  JJS: "superlative adjective",
  LS: "number or bullet of a list",
  MD: "modal verb, such as “can”",
  NFP: "decorative punctuation",
  NN: "singular or mass noun",
  NNP: "singular proper noun",
  NNPS: "plural proper noun",
  NNS: "plural noun",
  PDT: "word before a determiner, as in “all the”",
  POS: "possessive ending",
  PRP: "personal pronoun",
  PRP$: "possessive pronoun",
  RB: "adverb",
  RBR: "comparative adverb",
  RBS: "superlative adverb",
  RP: "particle",
  SYM: "symbol",
  TO: "“to”",
  UH: "interjection",
  VB: "verb in its base form",
  VBD: "verb in the past tense",
  VBG: "verb that ends in “-ing”",
  VBN: "past participle",
  VBP: "verb in the present tense, as in “they run”",
  VBZ: "verb in the present tense, as in “she runs”",
  WDT: "determiner that asks or relates, such as “which”",
  WP: "pronoun that asks or relates, such as “who”",
  WP$: "“whose”",
  WRB: "adverb that asks or relates, such as “when”",
  XX: "word that cannot be made out",
  ".": "mark that ends a sentence",
  ",": "comma",
  ":": "colon, semicolon, dash or ellipsis",
  "``": "opening quotation mark",
  "''": "closing quotation mark",
  "-LRB-": "opening bracket",
  "-RRB-": "closing bracket",
  $: "currency sign",
  "#": "number sign",
};
// A graph that was exported with --function-tags adds these, as in NP-SBJ.
const FUNCTIONS = {
  ADV: "used as an adverb", BNF: "for whom", CLF: "cleft", CLR: "closely tied to the verb",
  DIR: "direction", DTV: "to whom", EXT: "extent", HLN: "headline", IMP: "command",
  LGS: "doer in a passive", LOC: "place", MNR: "manner", NOM: "used as a noun", PRD: "predicate",
  PRP: "purpose or reason", PUT: "where something is put", SBJ: "subject", TMP: "time",
  TPC: "moved to the front", TTL: "title", UNF: "unfinished", VOC: "who is addressed",
};

function meaningOf(label) {
  const [base, ...functions] = label in MEANINGS ? [label] : label.split("-");
  if (!(base in MEANINGS)) return "a label of this model's treebank";
  return [MEANINGS[base], ...functions.map((name) => FUNCTIONS[name] ?? name)].join("; ");
}

export function explainLabels(area, tip) {
  function explain({ target }) {
    tip.hidden = !(area.contains(target) && target.matches(".tag, .phrase"));
    if (tip.hidden) return;
    const percent = Math.round(100 * target.dataset.probability);
    tip.textContent = `${target.textContent}: ${meaningOf(target.textContent)} (${percent}% likely)`;
    const label = target.getBoundingClientRect();
    const room = document.documentElement.clientWidth - tip.offsetWidth;
    const left = Math.max(0, Math.min(room, label.left + (label.width - tip.offsetWidth) / 2));
    tip.style.translate = `${left + scrollX}px ${label.top - tip.offsetHeight - 6 + scrollY}px`;
  }
  // A tap ends in a click, which the browser aims at the nearest label.
  document.addEventListener("mouseover", explain);
  document.addEventListener("click", explain);
  area.addEventListener("scroll", () => (tip.hidden = true), true);
}
