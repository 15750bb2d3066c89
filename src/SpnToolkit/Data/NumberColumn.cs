namespace SpnToolkit.Data;

/// <summary>A column of numbers, with a decimal point or a decimal comma. Cells in different units of one dimension are converted to one.</summary>
internal sealed class NumberColumn(int index, CsvLayout layout, CsvOptions options, bool allowsUnits = true) : CsvColumn(index, layout.NameOf(index), 2, (int?)options.Decimal)
{
    private (Unit Unit, Cell Cell)? first, converted;
    private Unit latest = Unit.None;

    /// <summary>The unit of the values, if the cells name one.</summary>
    public string? UnitName => Target.Name.Length > 0 ? Target.Name : null;

    protected override string Convention => "decimal mark";

    // Where units are mixed, the header's is meant, or else the first row's. A multiple such as K is no unit to count in.
    private Unit Target => first is not { Unit: var unit } ? Unit.None
        : converted is null ? unit
        : unit.Dimension.Length == 0 ? Unit.None
        : layout.NameOf(Index).Split(' ', '_', '(', ')', '[', ']').Skip(1).Select(Unit.Named).LastOrDefault(named => named.Dimension == unit.Dimension) ?? unit;

    public override double[] Finish(List<Diagnostic> warnings)
    {
        double[] values = base.Finish(warnings);
        if (converted is not { } other || first is not { Unit: var unit })
        {
            return values;
        }

        Unit target = Target, example = other.Unit.Size == target.Size ? unit : other.Unit;
        string rule = $"1 {example.Name} = {Numbers.Short(example.Size / target.Size, 10)} {target.Name}".TrimEnd();
        warnings.Add(new Diagnostic(
            $"column '{Name}' mixes units, so all its values are taken {(UnitName is null ? "as plain numbers" : $"in {UnitName}")} ({rule})", other.Cell.Place, IsWarning: true));
        return unit.Size == target.Size ? values : Array.ConvertAll(values, value => value * unit.Size / target.Size);
    }

    protected override void Parse(string text, double[] values, CsvRows row)
    {
        if (options.AllowsInfinity && NumberText.Infinity(text) is { } infinity)
        {
            Array.Fill(values, infinity);
            return;
        }

        (string number, string unit) = (allowsUnits ? Unit.Split(text) : null) ?? (text, "");
        values[0] = NumberText.Parse(number, DecimalMark.Point);
        values[1] = number.AsSpan().ContainsAnyExceptInRange('0', '9') ? NumberText.Parse(number, DecimalMark.Comma) : values[0];

        // A plain 0 is 0 in any unit.
        if (!(double.IsNaN(values[0]) && double.IsNaN(values[1])) && (unit.Length > 0 || (values[0] != 0 && values[1] != 0)))
        {
            double factor = Factor(unit, text, row);
            (values[0], values[1]) = (values[0] * factor, values[1] * factor);
        }
    }

    protected override string Unreadable(string text)
    {
        string number = text.TrimEnd([.. text.Where(c => !char.IsDigit(c))]);
        return DateText.IsDate(text) ? "is a date or a time, where a number is needed"
            : number.Length < text.Length && NumberText.IsNumber(number) ? $"is not a plain number; take '{Shown(text[number.Length..].Trim())}' out of the cells"
            : "is not a finite number";
    }

    // 1.234 is read as programs write it, unless the file shows signs of a country where the point marks thousands.
    protected override int Choose(IReadOnlyList<List<double>?> candidates, List<Diagnostic> warnings)
    {
        DecimalMark? elsewhere = layout.ShownDecimalMark;
        string number = Unit.Split(Doubtful!.Text)?.Number ?? Doubtful.Text;
        bool hasPoint = number.Any(c => NumberText.Plain(c) == '.');
        if (elsewhere is { } mark && (!hasPoint || layout.Delimiter == ';' || mark == DecimalMark.Point))
        {
            return (int)mark;
        }

        // 987 beside 1.003 is such a sign too.
        double Spread(DecimalMark reading) => candidates[(int)reading]!.Where(value => value > 0).ToArray() is { Length: > 0 } sizes ? sizes.Max() / sizes.Min() : 1;
        bool isForeign = layout.Delimiter == ';' || elsewhere == DecimalMark.Comma || layout.Dates.Any(date => date.IsContinental)
            || Spread(DecimalMark.Point) > 30 * Spread(DecimalMark.Comma);
        string As(DecimalMark reading) => Numbers.Exact(NumberText.Parse(number, reading));
        if (!hasPoint || isForeign)
        {
            throw new ModelException(
                $"'{Doubtful.Text}' in column '{Name}' is ambiguous: it is {As(DecimalMark.Point)} with a decimal point and {As(DecimalMark.Comma)} with a decimal comma",
                Doubtful.Place,
                Remedy.Set(nameof(CsvOptions.Decimal), "point"),
                Remedy.Set(nameof(CsvOptions.Decimal), "comma"));
        }

        // Britain writes the day first, but so do Spain and Italy.
        if (options.DateOrder == DateOrder.Dmy || layout.Dates.Any(date => double.IsNaN(date.Hours(DateOrder.Mdy)) && !double.IsNaN(date.Hours(DateOrder.Dmy))))
        {
            warnings.Add(new Diagnostic($"'{Doubtful.Text}' in column '{Name}' is read with a decimal point, but where dates start with the day it may be {As(DecimalMark.Comma)}", Doubtful.Place, IsWarning: true)
            {
                Remedies = [Remedy.Set(nameof(CsvOptions.Decimal), "comma", "if it is")],
            });
        }

        return (int)DecimalMark.Point;
    }

    // From a cell's unit to that of the first row.
    private double Factor(string name, string text, CsvRows row)
    {
        latest = name == latest.Name ? latest : Unit.Named(name);
        first ??= (latest, new Cell(Shown(text), row.Locate(Index)));
        (Unit unit, Cell cell) = first.Value;
        if (latest.Dimension != unit.Dimension)
        {
            string fault = name.Length == 0 ? "has no unit, unlike" : unit.Name.Length == 0 ? "is not a plain number, unlike" : "is in a unit that cannot be converted to that of";
            throw new ModelException(
                $"'{Shown(text)}' in column '{Name}' {fault} '{cell.Text}' on line {cell.Place.Line}",
                row.Locate(Index),
                [Remedy.Edit("write every cell in one unit"), .. layout.TextColumns.Any() ? [Remedy.Set(nameof(CsvOptions.Where), "COLUMN=VALUE", "if the table holds several series")] : (Remedy[])[]]);
        }

        converted ??= latest.Size == unit.Size ? null : (latest, new Cell(Shown(text), row.Locate(Index)));
        return latest.Size / unit.Size;
    }
}
