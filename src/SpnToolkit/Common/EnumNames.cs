namespace SpnToolkit;

/// <summary>The names of classes and methods in messages, flags and files.</summary>
internal static class EnumNames
{
    public static string Of(Method method) => method switch
    {
        Method.Ctmc => "ctmc",
        Method.Mrgp => "mrgp",
        Method.Phase => "phase",
        Method.Discrete => "discrete",
        Method.Simulate => "simulate",
        _ => "auto",
    };

    public static string Of(ErrorKind kind) => kind switch
    {
        ErrorKind.Bound => "bound",
        ErrorKind.Confidence => "confidence",
        _ => "estimate",
    };

    public static string Of(NetClass netClass) => netClass switch
    {
        NetClass.Ctmc => "ctmc",
        NetClass.Mrgp => "mrgp",
        NetClass.NonMarkovian => "non-markovian",
        _ => "unknown",
    };

    public static string Of(Reduction reduction) => reduction switch
    {
        Reduction.Independence => "independence",
        Reduction.Symmetry => "symmetry",
        _ => "truncation",
    };
}
