// Heat in a periodic box, from two sources that swing through each other.
#pragma once

#include <mpi.h>

#include <cmath>
#include <stdexcept>
#include <vector>

// Each rank holds a run of the layers in z, and a ghost layer on either side.
struct Simulation {
  static constexpr int kSide = 24, kLayer = kSide * kSide, kCycles = 40;
  static constexpr double kSpacing = 1.0 / kSide, kTimeStep = 0.05;

  int rank = 0, ranks = 1, first = 0, layers = 0, cycle = 0;
  std::vector<double> temperature;  // One value a cell, with x running fastest.

  Simulation() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks > kSide) throw std::runtime_error("There are more ranks than layers. Use fewer.");
    first = kSide * rank / ranks;
    layers = kSide * (rank + 1) / ranks - first;
    temperature.assign((layers + 2) * kLayer, 0.0);
  }

  double time() const { return cycle * kTimeStep; }

  void advance() {
    ++cycle;
    const std::vector<double> old = temperature;
    auto at = [&](int i, int j, int k) {
      return old[k * kLayer + (j + kSide) % kSide * kSide + (i + kSide) % kSide];
    };
    for (int k = 1; k <= layers; ++k)
      for (int j = 0; j < kSide; ++j)
        for (int i = 0; i < kSide; ++i) {
          const double around = at(i - 1, j, k) + at(i + 1, j, k) + at(i, j - 1, k) +
                                at(i, j + 1, k) + at(i, j, k - 1) + at(i, j, k + 1);
          temperature[k * kLayer + j * kSide + i] =
              0.2 * at(i, j, k) + 0.05 * around + heating(i, j, first + k - 1);
        }
    exchange();
  }

 private:
  // The sources meet in the middle of the box, and again across its periodic face.
  double heating(int i, int j, int k) const {
    auto square = [](int cell, double place) {
      return std::pow(std::remainder((cell + 0.5) * kSpacing - place, 1.0), 2);
    };
    double sum = 0;
    for (double way : {-1.0, 1.0}) {
      const double z = 0.5 + way * (0.25 - 0.5 * time());
      sum += std::exp(-(square(i, 0.5 + 0.02 * way) + square(j, 0.5) + square(k, z)) / 0.01);
    }
    return sum;
  }

  void exchange() {
    const int below = (rank + ranks - 1) % ranks, above = (rank + 1) % ranks;
    auto pass = [&](int own, int to, int ghost, int from) {
      MPI_Sendrecv(&temperature[own * kLayer], kLayer, MPI_DOUBLE, to, 0,
                   &temperature[ghost * kLayer], kLayer, MPI_DOUBLE, from, 0, MPI_COMM_WORLD,
                   MPI_STATUS_IGNORE);
    };
    pass(1, below, layers + 1, above);
    pass(layers, above, 0, below);
  }
};
