"""Bounds for a straight line through few specimens: the likelihood ratio, calibrated by simulation.

With many runouts in a small campaign, a studentised error still depends on where the true line
lies against the stopping limit. The signed root of the likelihood ratio hardly does. It costs a
second, constrained fit of every resample, which small tables can afford.
"""

import numpy as np

from fitting.core.arrays import Array
from fitting.inference.bootstrap import BootstrapBounds, Simulated
from fitting.inference.bounds import Claim, Pointwise
from fitting.inference.family import LifeFamily
from fitting.inference.optimiser import Optimum, Terms, maximise
from fitting.inference.sample import Responses

MOST_SPECIMENS = 60
# The critical value changes slowly with load, so it is found at these shares of the nodes only.
_ANCHORS = np.array([0.15, 0.3, 0.5, 0.7, 0.85])
_BATCH_FITS = 5000


class LikelihoodRatioBounds(BootstrapBounds):
    """The family's first parameter must be a free intercept of log life."""

    method = "bootstrap-likelihood-ratio"
    keeps_responses = True

    def method_for(self, about: str) -> str:
        return self.method if about == "quantile" else BootstrapBounds.method

    def margin(self, claim: Claim, nodes: Array) -> Pointwise:
        if claim.about != "quantile":
            return super().margin(claim, nodes)
        anchors = nodes[np.round(_ANCHORS * (len(nodes) - 1)).astype(int)]
        roots, standard_error = self._errors.get(
            (claim.about, claim.ratio, claim.reliability),
            lambda: Simulated(
                self._simulated_roots(claim, anchors),
                self._quantile(self.fitted, claim, nodes).standard_error[0],
            ),
        )
        critical = np.interp(nodes, anchors, self._critical(-claim.side * roots, claim.confidence))
        margins = self._margins(claim, nodes, critical, standard_error)
        return lambda at: np.interp(at, nodes, margins)

    def _simulated_roots(self, claim: Claim, anchors: Array) -> Array:
        """The signed root at the true quantile, for each resample and anchor."""
        refits, size = self.refits, len(anchors)
        truth = self._quantile(self.fitted, claim, anchors).value[0]
        estimates = self._quantile(refits, claim, anchors).value
        resample, anchor = np.divmod(np.arange(len(refits.theta) * size), size)
        lost, campaigns = np.empty(len(resample)), Responses.joined(refits.responses)
        for at in range(0, len(lost), _BATCH_FITS):
            rows, points = resample[at : at + _BATCH_FITS], anchor[at : at + _BATCH_FITS]
            held, _ = self._through(
                claim,
                anchors,
                points,
                truth[points],
                refits.theta[rows],
                campaigns.take(rows),
                tolerance=1e-2,
            )
            lost[at : at + _BATCH_FITS] = refits.log_likelihood[rows] - held.log_likelihood
        return np.asarray(
            np.sign(estimates - truth) * np.sqrt(2 * np.maximum(lost, 0)).reshape(-1, size)
        )

    def _margins(self, claim: Claim, nodes: Array, critical: Array, standard_error: Array) -> Array:
        """How far the quantile must move for the real data's root to reach the critical value."""
        points = np.arange(len(nodes))
        estimate = self._quantile(self.fitted, claim, nodes).value[0]
        responses, theta = self.family.observed().take(points * 0), self.fitted.theta[points * 0]
        margin = critical * standard_error
        for _ in range(60):
            held, slope = self._through(
                claim,
                nodes,
                points,
                estimate + claim.side * margin,
                theta,
                responses,
                tolerance=1e-7,
            )
            root = np.sign(margin) * np.sqrt(
                2 * np.maximum(self.fitted.log_likelihood - held.log_likelihood, 0)
            )
            with np.errstate(all="ignore"):
                step = (critical - root) * np.where(
                    np.abs(root) > 1e-2, np.abs(root / slope), standard_error
                )
            reach = np.abs(margin) + standard_error
            step, theta = np.clip(step, -reach / 2, reach), held.theta
            margin = margin + step
            if np.all(np.abs(step) < 3e-3 * reach):
                break
        return np.asarray(margin)

    def _through(
        self,
        claim: Claim,
        loads: Array,
        points: Array,
        lives: Array,
        start: Array,
        responses: Responses,
        tolerance: float,
    ) -> tuple[Optimum, Array]:
        """The best fits whose quantile at `loads[points]` is `lives`, and their slopes in those lives."""
        family, z = self.family, self.curve.distribution.deviate(claim.reliability)
        assert isinstance(family, LifeFamily)
        design = family.design(loads, np.full(loads.shape, claim.ratio))
        targets, regressors = lives - design.offset[points], design.regressors[1:, points]
        slopes = np.zeros(len(start))

        def objective(theta: Array, rows: Array) -> Terms:
            """The intercept follows from the other parameters; `chain` is its gradient in them."""
            full, chain = theta.T.copy(), np.zeros(theta.T.shape)
            chain[1:-1], chain[-1] = -regressors.take(rows, axis=1), -z * np.exp(full[-1])
            full[0] = targets[rows] + (chain[1:-1] * full[1:-1]).sum(axis=0) + chain[-1]
            value, score, information = (
                each.T for each in family.terms(full.T, responses.take(rows))
            )
            slopes[rows] = score[0]
            information = information + chain[:, None] * information[0]
            information += information[:, :1] * chain
            return value, (score + chain * score[0]).T, information.T

        lower, upper = np.append(0.0, family.lower[1:]), np.append(0.0, family.upper[1:])
        return maximise(objective, start, lower, upper, tolerance=tolerance, iterations=80), slopes
