"""How a network learns: from gold examples alone, from a teacher too, or by fine-tuning."""

from dataclasses import replace

from treefold_reference.neural.learners import Recipe

FROM_GOLD = Recipe(
    iterations=16,
    batch_tokens=1500,
    round_tokens=600_000,
    learning_rate=0.003,
    hidden_rate_factor=2.0,
    table_rate_factor=5.0,
    weight_decay=0.05,
    dropout=0.15,
    form_dropout=0.25,
    rare_word_dropout=1.0,
    most_words=50_000,
)
DISTILLING = replace(
    FROM_GOLD,
    iterations=5,
    batch_tokens=3000,
    gold_repeats=2,
    weight_decay=0.02,
    dropout=0.0,
    form_dropout=0.05,
    casual_share=0.03,
)
FINE_TUNING = Recipe(
    iterations=5,
    batch_tokens=900,
    round_tokens=100_000,
    learning_rate=0.002,
    hidden_rate_factor=None,
    table_rate_factor=2.0,
    weight_decay=0.01,
    warm_up=0.06,
    dropout=0.1,
)
# Text that is seen once or twice cannot be learned by heart, so dropout would only cost time.
FINE_TUNING_WITH_TEACHER = replace(FINE_TUNING, iterations=2, gold_repeats=2, dropout=0.0)
