from treefold._input.formats import read_pieces, sentences_of


def read_sentences(path, input_format, tokeniser, **settings):
    for piece in read_pieces(path, input_format, tokeniser, **settings):
        yield from sentences_of(piece, tokeniser)
