namespace SpnToolkit.Numerics.Transient;

/// <summary>A continuous-time Markov chain with generator Q, known only by what one uniformised step does to a distribution.</summary>
internal interface IChainOperator
{
    int Count { get; }

    /// <summary>At least the largest total rate out of a state. A little more, such as 2%, lets a pass end early on a periodic chain.</summary>
    double Rate { get; }

    /// <summary>About how many multiplications a step takes.</summary>
    double StepCost => 8.0 * Count;

    /// <summary>Overwrites <paramref name="to"/> with <c>from (I + Q / Rate)</c>, adding non-negative terms only, so that small entries keep their digits.</summary>
    void Step(double[] from, double[] to, Work work);

    /// <summary>
    /// The same chain with its moves written out, or null if that would not fit. It is asked for only when rate times time is so large
    /// that a method for stiff chains may be cheaper; without it, such a problem may be refused.
    /// </summary>
    SparseChain? ToSparse(Work work) => null;
}
