#!/usr/bin/python3
"""Score two ordinary classifiers on the images of the paper's experiment: MNIST's first 3000 and 500.

    classifiers.py DIR

DIR is a folder of gzipped IDX files. The machine's C is chosen by cross-validation on the training images. The other
settings are scikit-learn's own.
"""

import sys
from pathlib import Path

from peers import np, read_idx
from sklearn.model_selection import GridSearchCV
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC


def main(folder: Path, seeds: int = 3) -> None:
    train = [array[:3000] for array in read_idx(folder, "train")]
    test = [array[:500] for array in read_idx(folder, "t10k")]
    machine = GridSearchCV(SVC(), {"C": [1, 10, 100]}, cv=3).fit(*train)
    print(f"support vector machine, RBF kernel: {machine.score(*test):.4f}")
    scores = [MLPClassifier((512,), random_state=seed).fit(*train).score(*test) for seed in range(seeds)]
    print(f"network of 512 units, {seeds} seeds: {np.mean(scores):.4f} ± {np.std(scores, ddof=1):.4f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
