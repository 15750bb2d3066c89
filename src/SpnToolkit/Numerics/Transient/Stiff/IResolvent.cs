namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>Takes implicit Euler steps, x (I - h Q) = b, with a small relative error in every state.</summary>
internal interface IResolvent
{
    /// <summary>How it solves, in a phrase.</summary>
    string Name { get; }

    /// <summary>The work so far, in multiplications of a sparse step.</summary>
    double Cost { get; }

    /// <summary>The error of a state is relative to its probability plus this.</summary>
    double Floor { get; }

    /// <summary>Replaces a distribution, which adds up to 1, by the one after a step of the schedule, and gives the relative error.</summary>
    /// <exception cref="LimitException">The solution was not found.</exception>
    double Step(double[] distribution, StepSchedule schedule, int step);

    /// <summary>Lowers <see cref="Floor"/> as far as it goes; false if it is there already.</summary>
    bool LowerFloor() => false;
}
