"""What the training of every GAN shares: the two losses, and one round of the contest."""

from collections.abc import Callable

from torch import Tensor, nn
from torch.nn.functional import softplus
from torch.optim import Optimizer


def unconvincing(discriminator: nn.Module, real: Tensor, drawn: Tensor) -> Tensor:
    """The generator's usual loss: the cross-entropy of its work, labelled as real."""
    return softplus(-discriminator(drawn)).mean()


def play_round(
    optimiser: Optimizer,
    generator: nn.Module,
    discriminator: nn.Module,
    real: Tensor,
    latents: Tensor,
    generator_loss: Callable[..., Tensor] = unconvincing,
) -> None:
    """The discriminator, which gives log odds, takes a step on the cross-entropy, and then the generator.

    Adam passes over weights that have no gradient, so one optimiser serves the two in turn.
    """

    def improve(network: nn.Module, loss: Tensor) -> None:
        optimiser.zero_grad()
        loss.backward(inputs=list(network.parameters()))
        optimiser.step()

    drawn = generator(latents)
    mistakes = softplus(-discriminator(real)) + softplus(discriminator(drawn.detach()))
    improve(discriminator, mistakes.mean())
    improve(generator, generator_loss(discriminator, real, drawn))
