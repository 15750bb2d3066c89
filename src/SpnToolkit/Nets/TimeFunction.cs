namespace SpnToolkit.Nets;

/// <summary>A rate that reads <c>time</c>, with the marking put in: its values, and sure bounds on them over a span of time. Safe on several threads.</summary>
internal sealed class TimeFunction
{
    // A difference that is 0 on paper may round to just below it.
    private const double Rounding = 1e-12;

    private static readonly Variable Time = new("time");

    private readonly Func<double, double> function;

    /// <param name="shape">From <see cref="Settle"/>.</param>
    public TimeFunction(Expr shape) => (Shape, function) = (shape, ExprCompiler.FunctionOf(Time, shape.Replace(node => node is ModelTime ? Time : null)));

    public Expr Shape { get; }

    /// <summary>The value, which <see cref="IsRate"/> unless the model is wrong at that time.</summary>
    public double this[double time]
    {
        get
        {
            try
            {
                double value = function(time);
                return value is < 0 and > -Rounding ? 0 : value;
            }
            catch (ModelException)
            {
                return double.NaN;
            }
        }
    }

    public static bool IsRate(double value) => value is >= 0 and < double.PositiveInfinity;

    /// <summary>The cause of a fault, for a rate that is wrong at a time.</summary>
    public static string Wrong(double rate, double time) => double.IsPositiveInfinity(rate)
        ? $"its rate has no finite integral near time {Numbers.Short(time)}"
        : $"its rate is {(double.IsNaN(rate) ? "undefined" : Numbers.Short(rate))} at time {Numbers.Short(time)}, but it must be finite and not negative";

    /// <summary>A function of the marking alone: 0 where the form of a rate shows it to be 0 at all times, and else 1.</summary>
    public static Expr Support(Expr rate) => rate.Fold() switch
    {
        var free when !free.ReadsTime() => new Binary(BinaryOperator.NotEqual, free, Expr.Zero),
        Conditional choice when !choice.Condition.ReadsTime() => new Conditional(choice.Condition, Support(choice.Then), Support(choice.Else)),
        Conditional choice => new Binary(BinaryOperator.Or, Support(choice.Then), Support(choice.Else)),
        Binary { Operator: BinaryOperator.Multiply or BinaryOperator.And or BinaryOperator.Min } both => new Binary(BinaryOperator.And, Support(both.Left), Support(both.Right)),
        Binary { Operator: BinaryOperator.Add or BinaryOperator.Max } either => new Binary(BinaryOperator.Or, Support(either.Left), Support(either.Right)),
        Binary { Operator: BinaryOperator.Divide } quotient => Support(quotient.Left),
        _ => Expr.One,
    };

    /// <summary>A transition's rate in a marking, as a factor above 0 and a shape that reads only the time.</summary>
    /// <exception cref="ModelException">An index or a sum is wrong in that marking.</exception>
    public static (double Scale, Expr Shape) Settle(Net net, Transition transition, int[] marking)
    {
        Func<Expr, Expr> put = null!;
        put = ExprTree.Replacer(node => node switch
        {
            _ when !node.ReadsTime() => new Constant(node.Evaluate(marking)),
            Conditional choice when !choice.Condition.ReadsTime() => put(choice.Condition.Evaluate(marking) != 0 ? choice.Then : choice.Else),
            Item item when !item.Index.ReadsTime() => put(item.Items[ExprEvaluator.CheckIndex(item, item.Index.Evaluate(marking))]),
            Sum sum => put(Unrolled(sum, marking)),
            _ => null,
        });
        try
        {
            return put(transition.Timing.Strength.Fold()).Fold().SplitScale();
        }
        catch (ModelException fault)
        {
            throw net.Fault(transition, marking, fault.Diagnostics[0].Message);
        }
    }

    /// <summary>Bounds on the values over a span.</summary>
    /// <param name="from">Its start.</param>
    /// <param name="to">Its end.</param>
    /// <param name="isSmooth">Whether it is sure to have no jump, kink or pole there.</param>
    public Interval Over(double from, double to, out bool isSmooth)
    {
        isSmooth = true;
        return Range(Shape, new Interval(from, to), ref isSmooth);
    }

    private static Expr Unrolled(Sum sum, int[] marking)
    {
        if (sum.From.ReadsTime() || sum.To.ReadsTime())
        {
            throw new ModelException("the bounds of a sum cannot read 'time'; sum over a fixed range, with a condition inside");
        }

        double from = sum.From.Evaluate(marking), to = ExprEvaluator.CheckRange(from, sum.To.Evaluate(marking));
        IEnumerable<Expr> terms = Enumerable.Range(0, (int)Math.Max(0, to - from + 1)).Select(i => sum.Term.Replace(node => node == sum.Index ? new Constant(from + i) : null));
        return ExprTree.Join(BinaryOperator.Add, [Expr.Zero, .. terms]);
    }

    // Unlike Interval.Of, this keeps a part that is constant over the span exact, so that a test of the day of the week is settled.
    private static Interval Range(Expr expr, Interval time, ref bool isSmooth)
    {
        switch (expr)
        {
            case Constant constant:
                return new(constant.Value, constant.Value);
            case Unary unary:
                Interval operand = Range(unary.Operand, time, ref isSmooth);
                Interval image = operand.IsPoint ? Point(ExprEvaluator.Apply(unary.Operator, operand.Low)) : Interval.Apply(unary.Operator, operand);
                isSmooth &= image.IsPoint || unary.Operator switch
                {
                    UnaryOperator.Not or UnaryOperator.Floor or UnaryOperator.Ceil or UnaryOperator.Round => false,
                    UnaryOperator.Abs => operand.Low >= 0 || operand.High <= 0,
                    _ => true,
                };
                return image;
            case Binary binary:
                Interval x = Range(binary.Left, time, ref isSmooth), y = Range(binary.Right, time, ref isSmooth);
                Interval result = x.IsPoint && y.IsPoint ? Point(ExprEvaluator.Apply(binary.Operator, x.Low, y.Low))
                    : binary.Operator == BinaryOperator.Multiply && (x is (0, 0) || y is (0, 0)) ? default
                    : Interval.Apply(binary.Operator, x, y);
                isSmooth &= result.IsPoint || IsSmooth(binary.Operator, x, y);
                return result;
            case Conditional choice:
                Interval test = Range(choice.Condition, time, ref isSmooth);
                bool isSettled = !test.MayBeZero || test.IsPoint;
                isSmooth &= isSettled;
                return isSettled
                    ? Range(test.MayBeZero ? choice.Else : choice.Then, time, ref isSmooth)
                    : Range(choice.Then, time, ref isSmooth).Hull(Range(choice.Else, time, ref isSmooth));
            case Item item:
                Interval index = Range(item.Index, time, ref isSmooth);
                int first = (int)Math.Clamp(index.Low, 0, item.Items.Count - 1), last = (int)Math.Clamp(index.High, 0, item.Items.Count - 1);
                Interval hull = Range(item.Items[first], time, ref isSmooth);
                while (++first <= last)
                {
                    hull = hull.Hull(Range(item.Items[first], time, ref isSmooth));
                }

                isSmooth &= index.IsPoint;
                return hull;
            default:
                return time;
        }

        static Interval Point(double value) => new(value, value);
    }

    private static bool IsSmooth(BinaryOperator op, Interval x, Interval y) => op switch
    {
        <= BinaryOperator.GreaterOrEqual => false,
        BinaryOperator.Min or BinaryOperator.Max => x.High <= y.Low || y.High <= x.Low,
        BinaryOperator.Mod => Math.Floor(x.Low / y.Low) == Math.Floor(x.High / y.High) && Math.Floor(x.Low / y.High) == Math.Floor(x.High / y.Low),
        BinaryOperator.Divide => !y.MayBeZero,
        BinaryOperator.Power => !x.MayBeZero || y.Low >= 0,
        _ => true,
    };
}
