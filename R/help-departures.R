#' Where kerdesign departs from the papers
#'
#' A few printed formulas and figures disagree with quadrature or with the limit
#' of dense grids, and kerdesign follows the corrected ones. Some of these may be
#' peculiar to the versions that we read: the HAL manuscripts of Pronzato and
#' Zhigljavsky, and the preprint of Koehler et al. In other places it solves the
#' paper's problem by another method.
#'
#' @section Corrections to Pronzato and Zhigljavsky (2020):
#' * **Example 3.2.** At \eqn{s = 2}, the energy of a measure of mass 0 is twice the
#'   squared norm of its first moment. It is printed without the 2.
#' * **Example 3.4.** The least energy on a ball has the factor \eqn{2^{d+s-2}},
#'   printed as \eqn{2^{d-s-2}}. It is that of [measure_sphere()].
#' * **Example 3.5.** On a disc, the [min_energy()] measure of the logarithmic kernel is
#'   uniform on the circle. It has a density only on an interval.
#' * **Example 3.6.** The energy of \eqn{\mu_w} is half the printed expression.
#'   Its minimum is printed correctly.
#' * **Section 4.1.2.** Balls that cover the unit cube have a total volume above
#'   1, so the [covering_radius()] exceeds \eqn{(n V_d)^{-1/d}}, printed as
#'   \eqn{n^{-1/d} / V_d}.
#' * **Remark 4.1.** The sum starts at \eqn{k = 1}, and a hole in the middle is not the worst
#'   case. Under an exponential kernel, the points 0.1, 0.3, ..., 0.9 have a higher potential at
#'   0.4 than the remark allows. [covering_bound()] with `refine` uses only that the
#'   \eqn{j}-th farthest point is at least \eqn{1/2 - jr} from the hole.
#' * **Remark 4.5.** [imspe()] uses the plain kernel matrix throughout, where the
#'   remark has reduced ones.
#' * **Remark 4.6.** [design_herding()] starts where the target's potential is
#'   largest, not smallest. For a stationary kernel, that point has the least MMD.
#' * **Figure 5.5.** The default scale is \eqn{\theta = n^{1/d}}, as in Table 5.1,
#'   and not its reciprocal.
#' * **Appendix B.** In [bayes_quadrature()] with several `moments`,
#'   \eqn{\tilde\rho^2} is the variance under the whole trend, not under a constant.
#'
#' @section Corrections to Pronzato and Zhigljavsky (2023):
#' * **Theorem 4.1** bounds the variance of the best *non-negative* weights, and
#'   not that of the BLUE. The first example below is a counterexample.
#'   [olse_efficiency()] reports both.
#' * **Example 1.** In the first case \eqn{\alpha} is 0.43298, printed as 0.4331.
#' * **Example 2.** The estimator's derivative term is \eqn{y'(1) - y'(0)} over
#'   \eqn{\beta^2 + 4\beta}, as in Example 3 of Dette et al. It is printed with the
#'   other sign, over \eqn{\beta^2 + 2\beta}.
#' * **Section 4.4.** The least energy is the limit of the BLUE's variance, not of
#'   its reciprocal.
#'
#' @section Corrections to Dette, Pepelyshev and Zhigljavsky (2023):
#' These concern [blue_continuous()], and [blup()] on its result.
#'
#' * **Table 1.** The continuous limits are 1.113818 and 1.081016, printed as
#'   1.11383 and 1.08117. The finite designs of Tables 1 to 4 agree with ours.
#' * **Section 2.5.** The mean squared error begins \eqn{1 + cD}, printed as
#'   \eqn{1 + c}.
#' * **Example 2.** In the matrix \eqn{C}, the cross term
#'   \eqn{(f' f^\top + f f'^\top) / (4\lambda)} is added at the upper end and
#'   subtracted at the lower. Both are printed as subtracted.
#' * **Theorem 3.** The last term of the mean squared error has the \eqn{p}-th
#'   derivative of the kernel in \eqn{t_0}, not the kernel itself.
#' * **Example 3.** Design (iv) has derivatives at the \eqn{4N - 4} points of the boundary, as
#'   its name in Table 3 says. The list gives it the name of design (iii).
#' * **Section 4.1.1.** For \eqn{t_0 > B}, the atom \eqn{z_{0A}} is 0, by the Markov
#'   property.
#' * **Section 4.2.** For integrated Brownian motion the mean squared error is
#'   \eqn{(t_0 - B)^3 / 3}, which vanishes at \eqn{B} as it must.
#'
#' @section Corrections to Koehler et al. (1997):
#' * **Equation (2.12)** holds for independent runs. In general the limit is
#'   \eqn{S R^{-1} F}.
#' * **Equation (3.5).** If the design has a density, its noise is white, and has no
#'   density \eqn{\lambda}. [time_estimator()] follows (3.3), which needs none.
#' * **Equation (3.12) and Corollary 3.1** have the ratio of variances upside down. Runs
#'   that are noisier than assumed multiply the noise by \eqn{\sqrt{\tilde v / v}}, so
#'   it is \eqn{\tilde v / v} that must be bounded. [estimator_error()] agrees with simulation.
#'
#' @section Corrections to Pázman (1976):
#' * **Section 2, the criterion that is not continuous.** Under \eqn{\min(a, a')} every
#'   response is 0 at the origin, so that value has variance 0 under any design. The
#'   printed values, infinity and 1, are those of \eqn{1 + \min(a, a')}.
#' * **Proposition 4.5** is false, as is its step (4.7). For the features \eqn{(x, x^2)},
#'   the value at 0.1 has variance 1 if all observations are there, and 0.36 if they are
#'   shared equally with 0.5 and 1. So the supremum in **Theorem 4.10** must run over all
#'   candidates, as it does in [design_functionals()], and not only over \eqn{T_\xi}.
#' * **Proposition 4.8**, behind the one-point steps of [design_functionals()], needs
#'   \eqn{\det(B + cc^\top) = (1 + c^\top B^{-1} c) \det B}. It is printed with a minus.
#'
#' @section Other methods than those of Pronzato and Zhigljavsky (2020):
#' * [design_mmd()] uses bounded L-BFGS, where the paper uses conjugate gradients
#'   without constraints. The points then stay in the box for any kernel. The
#'   paper's majorisation-minimisation is `method = "mm"`.
#' * [design_support()] computes the potential of a box or a normal distribution as
#'   a one-dimensional integral over Gaussian kernels. The paper replaces the box by
#'   a grid, which becomes coarse as the dimension grows.
#' * For a data set, [design_herding()] by default minimises the next MMD (4.19).
#'   The plain rule (4.17), `method = "herding"`, runs to the outliers of skewed data
#'   when the kernel is unbounded, as the energy distance is.
#' * [design_herding()] breaks ties by the lowest index, and by default takes each
#'   candidate at most once. Its `"min_norm"` and `"sbq"` methods extend a Cholesky
#'   factor, and solve no new system at each step. They pass over a point that would
#'   make that factor unstable. Ties, candidates and starts are why Tables 5.1
#'   and 5.2 cannot be reproduced digit for digit.
#' * [covering_radius()] searches for the deepest hole and certifies an upper bound.
#'   In ten dimensions the paper takes the deepest of a fixed set of points.
#' * The Gaussian weights of Figure 3.1, and of Figure 2 in the paper of 2023, reach
#'   \eqn{3 \times 10^{133}} and \eqn{9 \times 10^{53}}. Any that a linear solver gives in double
#'   precision are rounding error, and [blue()] keeps only 10 points. [min_energy()] with
#'   `exact = TRUE` gives them all from a closed form.
#' * [design_energy()] with `nested = TRUE` (Remark 4.6) starts on the boundary, as Leja
#'   points do, and improves each candidate by a local search.
#' * [design_polish()] is not in the paper. It improves the two radii directly.
#'
#' @section Other methods than those of Dette, Pepelyshev and Zhigljavsky (2023):
#' Theorem 3 says what the predictor is once an integral equation is solved, and the paper
#' solves it where the field and its derivatives share one interval. For other `sets`,
#' [blue_continuous()] extrapolates from grids on them, and states its error.
#'
#' @section Other methods than those of Koehler et al. (1997):
#' The paper solves stationarity equations by Newton's method, and takes every time
#' to be positive. [design_time()] solves an equivalent convex quadratic programme,
#' whose gap certifies the result. Many optimal times are exactly 0. For the Gaussian
#' kernel they gather in a few clusters, where the paper conjectures a smooth density.
#'
#' @section Other methods than those of Pázman (1976):
#' The paper reaches its designs through growing subspaces of responses.
#' [design_functionals()] does so only if given `subspaces`. Otherwise it solves for
#' the limiting density directly or, for a kernel of finite rank, takes Newton steps,
#' as one-point corrections alone converge slowly.
#'
#' The paper proves that a decreasing procedure to the optimum exists, but builds it from
#' designs that are already nearly optimal. `method = "decreasing"` takes its corrections
#' from the sensitivities instead.
#'
#' @name kerdesign_departures
#' @template ref-bq
#' @template ref-olse
#' @template ref-blup
#' @template ref-sim
#' @template ref-field
#' @seealso [kerdesign_parameters]
#' @examples
#' # The bound of Theorem 4.1 lies above the BLUE's ratio, and below the non-negative one
#' ratios <- olse_efficiency(0:4 / 4, kernel_gaussian(sqrt(1 / 2)))
#' ratios[c("efficiency", "potential_bound", "nonnegative")]
#'
#' # The continuous limits of Table 1 in Dette et al.
#' square <- blue_continuous(kernel_exponential(1 / 2), c(0, 0), c(1, 1))
#' predict(square, rbind(c(2, 2), c(0.5, 2)))$se
#'
#' # Their Example 2, for the trend t on [1, 2] at rate 2: C is 53 / 12
#' 12 / vcov(blue_continuous(kernel_matern(3 / 2, sqrt(3) / 2), 1, 2, ~ 0 + x))
NULL
