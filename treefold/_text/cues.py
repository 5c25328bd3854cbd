"""English words that help to split and tokenise. They apply to every English model."""

from collections.abc import Mapping
from typing import Any


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def is_english(conventions: Mapping[str, Any]) -> bool:
    return "said" in conventions["reporting_verbs"]


# After a stop, in lower case: words that likely open a sentence, and words that hardly ever do.
OPENERS = _set("""
    i it we he she they you there however although thus all each both some
    the this that these those my our your his her their its but so then now what why how who also
    please thanks thank ok okay yes yeah no oh well anyway maybe just lol
""")
CONTINUERS = _set("of by per through than from with via into near under between was were")
PREPOSING = _set("in for after before when if as a an while since because")
TIME_ZONES = _set("Eastern Central Mountain Pacific")

# Abbreviations that have a vowel, and that cannot be told from words by their shape.
CLIPPINGS = _set("""
    abbr abbrev abt acad acct addr adj admin adv agric alt amt anon appt arr assoc asst attn atty
    auth avg bal cert chap chem circ coll comm contd corp dep diam dir dist div doz ed eds elec
    encl eng env equiv esp eval excl exec ext feat fem fig figs freq gal gen geol gov illus ins
    inst intl lat masc max med min mins misc mo mos natl neg obj obs opp orig para pos pref
    prev prod prof pub qty ref reg rel resp rev sec secs sect ser soc spec subj supp temp
    trans transl univ var ver viz vol yr yrs
""")
# These often end a sentence, since they come after their number.
UNITS = _set("mm cm km nm ml mg kg ng hr hrs min mins sec secs yr yrs mph bp kb")
INTERJECTIONS = _set("hm hmm hmmm mmm shh psst brr grr pls plz thx btw tbh smh wtf tv pm nd th")

# Nouns that a letter follows as a label, where it is nobody's initial.
LETTERED = _set("""
    plan vitamin type grade class group appendix annex exhibit schedule option section part figure
    fig. table panel point phase stage model series category level row column line block building
    gate terminal platform room wing unit side size letter drive hepatitis protein factor war
    generation team version item step case site zone
""")

SPEECH = _set("""
    added adds announced answered answers barked bawled begged bellowed blurted boomed breathed
    calls cheered chuckled commanded complained continued cries croaked declared demanded demands
    echoed enquired exclaimed exclaims explained gasped giggled groaned growled grumbled grunted
    hissed hollered howled inquired insisted interrupted joked laughed moaned mumbled murmured
    mused muttered objected ordered panted persisted pleaded prompted protested queried questioned
    remarked repeated replies responded retorted roared say screamed screams screeched shout shouts
    shrieked sighed snapped snarled sneered sobbed spluttered squealed stammered suggested teased
    thought thundered told tweeted urged ventured wailed warned whined whispers wondered wonders
    writes wrote yell yells yelped
""")
NOT_QUOTING = _set("nothing that no")  # after a verb of speech
IN_NAMES = _set("van von de der den du da di la le bin al of the had has would then")

# The second half of a broken word, whatever the first is.
BOUND_ENDINGS = _set("""
    ing ings ed ted tion tions sion sions ment ments ness ity ly ible ous ive ance ence er ers ful
    ism ist ists
""")
# Each ending, with what the word has in its place.
INFLECTIONS = (
    *((ending, "") for ending in ("s", "es", "ed", "ing", "ly", "er", "ers", "ness", "al", "able")),
    *((ending, "e") for ending in ("ed", "ing", "er", "ers", "al", "able")),
    *((ending, "y") for ending in ("ies", "ied")),
)
AFTER_SUSPENDED_HYPHEN = _set("and or nor to vs versus")  # as in `pre- and post-war`

# Contractions typed without their apostrophe. Those that spell a common word are left out.
UNMARKED = {
    pair.replace("|", ""): pair.index("|")
    for pair in _set("""
        do|nt does|nt did|nt is|nt are|nt was|nt were|nt has|nt have|nt had|nt ca|nt wo|nt ai|nt
        could|nt should|nt would|nt must|nt need|nt i|m i|ve you|ve we|ve they|ve could|ve should|ve
        would|ve might|ve must|ve you|re they|re you|ll they|ll it|ll that|ll you|d they|d he|s
        she|s that|s what|s there|s here|s where|s who|s
    """)
}
BEFORE_WONT = _set("is are was were my your his her its our their")
# Words with an apostrophe for dropped letters at the end, or at both ends.
SHORTENED = _set("o' an' ol' th' t' jus' lil' 'n' n'")
# Words in `in` that have dropped no `g`, so that an apostrophe after them is a closing quote.
WHOLE_IN = _set("""
    admin aspirin basin begin bulletin cabin coffin cousin dolphin goblin herein insulin login
    margin muffin napkin origin penguin plugin protein pumpkin raisin resin robin ruin satin
    therein toxin vein violin virgin vitamin wherein within coin join rejoin loin groin sirloin rein
""")
SURELY_DROPPED = _set("""
    goin doin bein seein sayin nothin somethin anythin everythin mornin evenin darlin comin lookin
    talkin thinkin tryin gettin havin makin takin tellin workin runnin playin waitin rainin
""")
