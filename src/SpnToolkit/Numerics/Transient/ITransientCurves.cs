namespace SpnToolkit.Numerics.Transient;

/// <summary>What a method knows of some non-negative rewards as functions of time. Times are above 0.</summary>
internal interface ITransientCurves
{
    Estimate At(int reward, double time);

    Estimate Accumulated(int reward, double time);
}
