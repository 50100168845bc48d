"""The transformer in PyTorch's own layers, timed or compared with ours. Reads a request on standard input."""

import json
import sys
import time
import timeit
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

import numpy as np
import onnx
import onnx.numpy_helper
import torch
from torch import Tensor, nn

CHECKED_STEPS = 10
TIMED_EPOCHS = 2
MEAN_DECAY = 0.9
PEAK_SIDE = 1024


@dataclass
class Settings:
    width: int
    layers: int
    heads: int
    feed_forward: int
    dropout: float
    learning_rate: float
    rate_decay: float
    weight_decay: float
    batch_size: int
    seed: int


@dataclass
class Pools:
    scores: Tensor
    capacity: Tensor
    target: Tensor
    padding: Optional[Tensor]

    def pick(self, which: Tensor) -> "Pools":
        padding = None if self.padding is None else self.padding[which]
        return Pools(self.scores[which], self.capacity[which], self.target[which], padding)


def read_pools(folder: Path, locations: int, count: int) -> Pools:
    rows = torch.from_numpy(np.fromfile(folder / "rows.f32", dtype="<f4")).reshape(-1, 1 + 3 * locations)
    sizes = torch.bincount(rows[:, 0].long())
    padded = nn.utils.rnn.pad_sequence(list(rows[:, 1:].split(sizes.tolist()))[:count], batch_first=True)
    scores, capacity, target = padded.split(locations, dim=2)
    padding = torch.arange(padded.shape[1]) >= sizes[:count, None]
    return Pools(scores.contiguous(), capacity[:, 0], target.contiguous(), padding if padding.any() else None)


def perceptron(inputs: int, width: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, width), nn.ReLU(), nn.Linear(width, outputs))


class Model(nn.Module):
    def __init__(self, s: Settings, locations: int) -> None:
        super().__init__()
        self.score = perceptron(locations, s.width, s.width)
        self.capacity = perceptron(locations, s.width, s.width)
        self.layers = nn.ModuleList(
            nn.TransformerEncoderLayer(s.width, s.heads, s.feed_forward, s.dropout, batch_first=True)
            for _ in range(s.layers)
        )
        self.output = perceptron(s.width, s.width, locations)

    def forward(self, pools: Pools) -> Tensor:
        """Returns the loss."""
        x = self.score(pools.scores) + self.capacity(pools.capacity / pools.capacity.mean(1, keepdim=True))[:, None]
        for layer in self.layers:
            x = layer(x, src_key_padding_mask=pools.padding)
        miss: Tensor = pools.scores + self.output(x) - pools.target
        if pools.padding is not None:
            miss = miss.masked_fill(pools.padding[:, :, None], 0)
        return miss.square().sum() / len(miss)

    def named_as_ours(self, gradients: bool = False) -> Iterator[tuple[str, Tensor]]:
        """Yields views of the weights or their gradients, with our names and shapes, in a checkpoint's order."""

        def data(parameter: Tensor) -> Tensor:
            value = parameter.grad if gradients else parameter
            assert value is not None
            return value.detach()

        def affine(name: str, module: nn.Module) -> Iterator[tuple[str, Tensor]]:
            for part, parameter in module.named_parameters():
                yield f"{name}.{part}", data(parameter).t()

        def both(name: str, first: nn.Module, second: nn.Module) -> Iterator[tuple[str, Tensor]]:
            yield from affine(name + ".in", first)
            yield from affine(name + ".out", second)

        yield from both("score", self.score[0], self.score[2])
        yield from both("capacity", self.capacity[0], self.capacity[2])
        for number, layer in enumerate(self.layers):
            name, attention = f"layer{number}", layer.self_attn
            weights, biases = data(attention.in_proj_weight).chunk(3), data(attention.in_proj_bias).chunk(3)
            for part, weight, bias in zip(("query", "key", "value"), weights, biases):
                yield f"{name}.{part}.weight", weight.t()
                if part != "key":
                    yield f"{name}.{part}.bias", bias
            yield from affine(name + ".merge", attention.out_proj)
            yield from affine(name + ".attention_norm", layer.norm1)
            yield from both(name + ".feed_forward", layer.linear1, layer.linear2)
            yield from affine(name + ".feed_forward_norm", layer.norm2)
        yield from both("output", self.output[0], self.output[2])

    def load(self, path: Path) -> None:
        weights = read_weights(path)
        for name, view in self.named_as_ours():
            view.copy_(weights[name])


def read_weights(path: Path) -> dict[str, Tensor]:
    return {t.name: torch.tensor(onnx.numpy_helper.to_array(t)) for t in onnx.load(str(path)).graph.initializer}


def read_mean_gradient(path: Path) -> Tensor:
    body = path.read_bytes().split(b"\n", 1)[1][:-4]
    return torch.tensor(np.frombuffer(body, dtype="<f4")).chunk(3)[1]


def train(model: Model, s: Settings, pools: Pools, epochs: int) -> Iterator[tuple[float, float]]:
    """Yields each epoch's seconds and mean loss."""
    optimiser = torch.optim.AdamW(model.parameters(), lr=s.learning_rate, weight_decay=s.weight_decay)
    schedule = torch.optim.lr_scheduler.ExponentialLR(optimiser, s.rate_decay)
    for _ in range(epochs):
        start, total = time.perf_counter(), 0.0
        for which in torch.randperm(len(pools.scores)).split(s.batch_size):
            optimiser.zero_grad(set_to_none=True)
            loss = model(pools.pick(which))
            loss.backward()
            optimiser.step()
            total += loss.item() * len(which)
        schedule.step()
        yield time.perf_counter() - start, total / len(pools.scores)


def relative(ours: Tensor, theirs: Tensor) -> float:
    return float((ours.flatten() - theirs.flatten()).norm() / theirs.norm())


def check(model: Model, s: Settings, pools: Pools, folder: Path) -> dict[str, object]:
    for graph in ("start.onnx", "step.onnx"):
        onnx.checker.check_model(onnx.load(str(folder / graph)), full_check=True)

    losses = [loss for _, loss in train(model, s, pools, CHECKED_STEPS)]
    start, end = read_weights(folder / "start.onnx"), read_weights(folder / f"{CHECKED_STEPS}.onnx")
    changes = [relative(end[name] - start[name], view - start[name]) for name, view in model.named_as_ours()]

    # The output layer starts at zero, which makes most first gradients zero, so the second step's are
    # compared. Ours are what that step added to AdamW's running mean.
    model.load(folder / "1.onnx")
    model.zero_grad()
    model(pools).backward()
    theirs = [view for _, view in model.named_as_ours(gradients=True)]
    before, after = (read_mean_gradient(folder / f"{step}.checkpoint") for step in (1, 2))
    ours = ((after - MEAN_DECAY * before) / (1 - MEAN_DECAY)).split([view.numel() for view in theirs])
    gradients = list(map(relative, ours, theirs))
    return {"losses": losses, "gradient_error": np.max(gradients), "change_error": np.max(changes)}


def fastest_product() -> float:
    """Returns the least processor time for a product of two square matrices, on this thread."""
    left, right, result = torch.rand(3, PEAK_SIDE, PEAK_SIDE)
    return min(timeit.repeat(lambda: torch.mm(left, right, out=result), timer=time.thread_time, number=1, repeat=30))


def main() -> None:
    request = json.load(sys.stdin)
    settings, folder = Settings(**request["settings"]), Path(request["folder"])
    torch.manual_seed(settings.seed)
    torch.set_flush_denormal(True)
    torch.set_num_threads(request["threads"])
    pools = read_pools(folder, request["locations"], request["pools"])
    model = Model(settings, request["locations"])
    model.load(folder / "start.onnx")
    if request["task"] == "check":
        json.dump(check(model, settings, pools, folder), sys.stdout)
    elif request["task"] == "peak":
        json.dump({"seconds": fastest_product()}, sys.stdout)
    else:
        seconds, losses = zip(*train(model, settings, pools, TIMED_EPOCHS))
        json.dump({"seconds": min(seconds), "loss": losses[-1]}, sys.stdout)


if __name__ == "__main__":
    main()
