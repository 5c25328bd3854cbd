"""The CRF chunk cascade of Tsuruoka, Tsujii and Ananiadou 2009."""
