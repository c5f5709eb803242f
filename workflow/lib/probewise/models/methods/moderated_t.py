"""The moderated t, as a test of the table."""

from probewise.core.arrays import Matrix
from probewise.models.classical.moderated_t import moderated_t
from probewise.models.fitted import FittedModel
from probewise.models.methods.method import Method, Options, Outcome, robust_clause
from probewise.models.methods.verdicts import check_prior, with_published_weights
from probewise.models.variance.diagnostics import optimism, prior_fit


class ModeratedT(Method[None]):
    title = "moderated t"
    merit = "it borrows strength from all features' variances"

    def run(self, model: FittedModel, shared: None, contrast: Matrix, options: Options) -> Outcome:
        fit, trend = model.estimate(contrast), options.trend and model.has_intensity
        test = moderated_t(
            fit, model.intensity if trend else None, options.robust, options.min_log2_fc
        )
        diagnostics = prior_fit(fit, model.intensity, test.prior)
        sentence = f"the moderated {'F' if fit.rank else 't'} (Smyth 2004)"
        if trend:
            sentence += ", with a prior variance that follows intensity"
        sentence += robust_clause(options)
        check = with_published_weights(
            check_prior(diagnostics, test.prior), optimism(model, contrast)
        )
        return Outcome(
            scores=test.scores,
            check=check,
            sentence=sentence,
            prior=test.prior,
            prior_fit=diagnostics,
        )
