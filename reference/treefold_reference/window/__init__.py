"""The sliding-window maximum entropy parser of Tsuruoka and Tsujii 2005."""
