namespace SpnToolkit.Studies.Search;

/// <summary>The point that is best according to quadratics through a stencil.</summary>
internal sealed class TrustRegionStep
{
    private const int MostCorrections = 4;

    // What rounding may cost a condition, in units of how much it varies across the stencil.
    private const double Leeway = 1e-10;

    private readonly Stencil stencil;
    private readonly Quadratic cost;
    private readonly List<Condition> conditions = [];

    private TrustRegionStep(Stencil stencil, FeasibilityOrder order)
    {
        this.stencil = stencil;
        Quadratic? fitted = stencil.Fit(trial => trial.Cost.Value - stencil.Centre.Cost.Value);
        double[] nothing = new double[stencil.Reach(1).Length];
        cost = fitted?.Times(1 / fitted.Size) ?? new Quadratic(0, nothing, [.. nothing.Select(_ => nothing)]);
        foreach ((int index, Constraint constraint) in order.Constraints.Index().Where(item => item.Item.Relation != Relation.Holds))
        {
            if (stencil.Fit(trial => order.Spare(trial, index)) is { } spare)
            {
                double[] factors = constraint.Relation == Relation.Equal ? [1 / spare.Size, -1 / spare.Size] : [1 / spare.Size];
                conditions.AddRange(factors.Select(factor => new Condition(index, factor, spare.Times(factor))));
            }
        }
    }

    /// <summary>
    /// Tries the point. Where it breaks a constraint that the quadratics kept, they are moved to agree with what was found, and it tries again:
    /// the second-order correction of Fletcher (1982), without which no step along a curved constraint would count.
    /// </summary>
    public static Trial Try(Evaluator evaluator, FeasibilityOrder order, Stencil stencil)
    {
        var proposal = new TrustRegionStep(stencil, order);
        Trial trial = evaluator.At(proposal.Point()), best = trial;
        for (int correction = 0; correction < MostCorrections && trial.IsSolved && proposal.Correct(order, trial); correction++)
        {
            trial = evaluator.At(proposal.Point());
            best = order.Compare(trial, best) < 0 ? trial : best;
        }

        return best;
    }

    private bool Correct(FeasibilityOrder order, Trial trial)
    {
        double[] step = stencil.StepTo(trial.Point);
        if (Shortfall(step) > 1e-6 || !conditions.Exists(condition => order.Miss(trial, condition.Index) > 0))
        {
            return false;
        }

        foreach (Condition condition in conditions)
        {
            double found = condition.Factor * order.Spare(trial, condition.Index), miss = Math.Abs(condition.Factor) * order.Miss(trial, condition.Index);
            double caution = miss > 0 && order.Constraints[condition.Index].Relation != Relation.Equal ? (0.1 * miss) + (100 * Leeway) : 0;
            if (double.IsFinite(found))
            {
                condition.Model = condition.Model with { Constant = condition.Model.Constant + found - condition.Model.At(step) - caution };
            }
        }

        return true;
    }

    private double Shortfall(double[] step) => conditions.Select(condition => -condition.Model.At(step)).Append(0).Max();

    // The point has as few digits as keep the conditions and nearly all of the gain.
    private ValueList<double> Point()
    {
        double[] step = new QuadraticProgram(cost, [.. conditions.Select(condition => condition.Model)], stencil.Reach(-1), stencil.Reach(1)).Solve();
        for (double rounding = 0.02; rounding > 1e-13; rounding /= 10)
        {
            ValueList<double> point = stencil.PointAt(step, rounding);
            double[] rounded = stencil.StepTo(point);
            if (Shortfall(rounded) <= Shortfall(step) + Leeway && cost.At(rounded) <= cost.At(step) + (0.02 * Math.Abs(cost.At(step))) + 1e-6)
            {
                return point;
            }
        }

        return stencil.PointAt(step, 0);
    }

    /// <summary>A quadratic that must not be negative: a constraint's spare slack times a factor.</summary>
    private sealed class Condition(int index, double factor, Quadratic model)
    {
        public int Index => index;

        public double Factor => factor;

        public Quadratic Model { get; set; } = model;
    }
}
