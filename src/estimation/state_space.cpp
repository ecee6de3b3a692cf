#include "estimation/state_space.h"

namespace kerdesign {

namespace {

template <int kStates>
class KalmanFilter final : public Filter {
 public:
  KalmanFilter(const Chain& chain, Columns values, Pass pass, Team& team)
      : chain_(chain),
        steps_(pass == Pass::kKeep ? chain.size : 0),
        deviations_(chain.size) {
    Forward filter(chain, 1);
    std::vector<State> means(values.cols());
    for (Index i = 0; i < chain.size; ++i) {
      if (i % 4096 == 0) team.poll();
      const auto& drift = filter.advance(i);
      State gain;
      if (std::isfinite(chain.noises[i])) {
        deviations_[i] =
            std::sqrt(filter.observe(chain.orders[i], chain.noises[i], gain));
      }
      if (deviations_[i] == 0) gain = filter.covariances(chain.orders[i]);
      for (Index j = 0; j < values.cols(); ++j) {
        forward(i, drift, gain, pass == Pass::kColour, means[j], values(i, j));
      }
      for (int a = 0; pass == Pass::kKeep && a < kStates; ++a) {
        steps_[i].gain[a] = gain[a];
        for (int b = 0; b < kStates; ++b) steps_[i].drift(a, b) = drift[a][b];
      }
    }
  }

  const std::vector<double>& deviations() const override { return deviations_; }

  void whiten_transposed(Columns values) const override {
    for (Index j = 0; j < values.cols(); ++j) backward(&values(0, j));
  }

  // The smoother of Bryson and Frazier (1963), which inverts nothing.
  std::vector<double> variances() const override {
    std::vector<double> result(chain_.size);
    Matrix information = Matrix::Zero();
    for (Index i = chain_.size - 1; i >= 0; --i) {
      const Vector& gain = steps_[i].gain;
      const int order = chain_.orders[i];
      const double explained = gain.dot(information * gain);
      if (deviations_[i] == 0) {
        result[i] = gain[order] - explained;
      } else {
        const double precision = 1 / (deviations_[i] * deviations_[i]);
        result[i] = precision + explained;
        Matrix update = Matrix::Identity();
        update.col(order) -= gain;
        information = update.transpose() * information * update;
        information(order, order) += precision;
      }
      const Matrix move = Matrix::Identity() + steps_[i].drift;
      information = move.transpose() * information * move;
    }
    return result;
  }

 private:
  using Forward = Kalman<kStates, double>;
  using State = typename Forward::State;
  using Matrix = Eigen::Matrix<double, kStates, kStates>;
  using Vector = Eigen::Matrix<double, kStates, 1>;

  struct Step {
    Matrix drift;
    // The Kalman gain or, without an observation, the state's covariance with
    // the derivative that the point stands for.
    Vector gain;
  };

  // Turns a value into its standardised innovation or, to `colour`, the other
  // way. Where nothing is observed, it gives the forecast.
  void forward(Index i, const typename Forward::Drift& drift, const State& gain,
               bool colour, State& mean, double& value) const {
    const int order = chain_.orders[i];
    double innovation = Forward::forecast(drift, order, value, mean);
    if (deviations_[i] == 0) {
      value = mean[order];
      return;
    }
    if (colour) {
      innovation = value * deviations_[i];
      value = mean[order] + innovation;
    }
    Forward::correct(gain, innovation, mean);
    if (chain_.noises[i] == 0) mean[order] = value;
    if (!colour) value = innovation / deviations_[i];
  }

  // The adjoint of forward(), which also corrects the forecasts.
  void backward(double* values) const {
    Vector adjoint = Vector::Zero();
    for (Index i = chain_.size - 1; i >= 0; --i) {
      const double later = steps_[i].gain.dot(adjoint);
      if (deviations_[i] == 0) {
        values[i] += later;
      } else {
        values[i] = values[i] / deviations_[i] - later;
        adjoint[chain_.orders[i]] += values[i];
      }
      adjoint += steps_[i].drift.transpose() * adjoint;
    }
  }

  Chain chain_;
  std::vector<Step> steps_;
  std::vector<double> deviations_;
};

}  // namespace

std::unique_ptr<const Filter> make_filter(const Chain& chain,
                                          const Filter::Columns& values,
                                          Pass pass, Team& team) {
  if (chain.states == 1) {
    return std::make_unique<KalmanFilter<1>>(chain, values, pass, team);
  }
  if (chain.states == 2) {
    return std::make_unique<KalmanFilter<2>>(chain, values, pass, team);
  }
  return std::make_unique<KalmanFilter<3>>(chain, values, pass, team);
}

}  // namespace kerdesign
