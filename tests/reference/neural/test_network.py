import numpy as np

from tests.gradients import assert_gradient
from treefold_reference.neural.losses import softmax_loss
from treefold_reference.neural.network import Forward, Network


def test_a_weight_that_is_used_twice_gets_both_gradients():
    rng = np.random.default_rng(0)
    network = Network(rng)
    network.add_table("words", 5, 3, spread=1)
    network.add_layer("layer", ["words"], 3)
    parameters = {name: each.astype(np.float64) for name, each in network.parameters.items()}

    def run():
        forward = Forward(parameters)
        first, second = (forward.embed("words", np.array(rows)) for rows in ([0, 1], [1, 3]))
        once = forward.tape.add(forward.affine("layer", [first]), second)
        return forward.finish(softmax_loss(forward.affine("layer", [once]), np.array([2, 0])))

    gradients = run().gradients
    assert gradients["words"].rows.tolist() == [0, 1, 3]
    for name, (rows, values) in gradients.items():
        whole = np.zeros_like(parameters[name])
        whole[rows] = values
        assert_gradient(lambda: run().loss, parameters[name], whole, rng, samples=15)
