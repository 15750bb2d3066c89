namespace SpnToolkit.Reports.Plots;

/// <summary>What a chart shows; <see cref="ChartSvg"/> draws it. Every text may be a user's.</summary>
internal sealed record Chart(string Title, ChartAxis X, ChartAxis Y, IReadOnlyList<ChartSeries> Series)
{
    public string Subtitle { get; init; } = "";

    /// <summary>Points to single out, such as an optimum. Their labels stand in the legend, where they cover nothing.</summary>
    public IReadOnlyList<ChartMark> Marks { get; init; } = [];

    /// <summary>Horizontal bars along <see cref="X"/>, from the top down, in place of the series.</summary>
    public IReadOnlyList<(string Label, double Value)> Bars { get; init; } = [];
}

internal sealed record ChartAxis(string Title, AxisScale Scale = AxisScale.Automatic)
{
    /// <summary>An end of the axis; by default it follows the data.</summary>
    public double? Minimum { get; init; }

    /// <inheritdoc cref="Minimum"/>
    public double? Maximum { get; init; }
}

internal enum AxisScale
{
    /// <summary>Logarithmic if the values are positive, span two decades or more, and would crowd at the low end.</summary>
    Automatic,
    Linear,
    Logarithmic,
}

/// <summary>A curve or a cloud of points, of any length. A value that is not finite leaves a gap; an empty name, no entry in the legend.</summary>
internal sealed record ChartSeries(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y, SeriesStyle Style = SeriesStyle.Line)
{
    /// <summary>The place in the palette, for series that belong together; by default the series' own place.</summary>
    public int? Colour { get; init; }

    /// <summary>Draws it in grey, as a background to the others.</summary>
    public bool IsFaint { get; init; }
}

internal enum SeriesStyle
{
    Line,
    Dashed,
    Dotted,
    Points,
    LineAndPoints,
}

internal sealed record ChartMark(string Label, double X, double Y);
