namespace SpnToolkit.Data;

/// <summary>A column of numbers, with a decimal point or a decimal comma.</summary>
internal sealed class NumberColumn(int index, CsvLayout layout, CsvOptions options) : CsvColumn(index, layout.NameOf(index), 2, (int?)options.Decimal)
{
    protected override string Convention => "decimal mark";

    protected override void Parse(string text, double[] values, CsvRows row)
    {
        if (options.AllowsInfinity && NumberText.Infinity(text) is { } infinity)
        {
            Array.Fill(values, infinity);
            return;
        }

        values[0] = NumberText.Parse(text, DecimalMark.Point);
        values[1] = text.AsSpan().ContainsAnyExceptInRange('0', '9') ? NumberText.Parse(text, DecimalMark.Comma) : values[0];
    }

    protected override string Unreadable(string text)
    {
        string number = text.TrimEnd([.. text.Where(c => !char.IsDigit(c))]);
        return DateText.IsDate(text) ? "is a date or a time, where a number is needed"
            : number.Length < text.Length && NumberText.IsNumber(number) ? $"is not a plain number; take '{Shown(text[number.Length..].Trim())}' out of the cells"
            : "is not a finite number";
    }

    // 1.234 is read as programs write it, unless the file shows signs of a country where the point marks thousands.
    protected override int Choose(IReadOnlyList<List<double>?> candidates)
    {
        DecimalMark? elsewhere = layout.ShownDecimalMark;
        bool hasPoint = Doubtful!.Text.Any(c => NumberText.Plain(c) == '.');
        if (hasPoint && layout.Delimiter != ';' && elsewhere != DecimalMark.Comma)
        {
            return (int)DecimalMark.Point;
        }

        if (elsewhere is { } mark && (!hasPoint || layout.Delimiter == ';'))
        {
            return (int)mark;
        }

        string As(DecimalMark reading) => Numbers.Exact(NumberText.Parse(Doubtful.Text, reading));
        throw new ModelException(
            $"'{Doubtful.Text}' in column '{Name}' is ambiguous: it is {As(DecimalMark.Point)} with a decimal point and {As(DecimalMark.Comma)} with a decimal comma"
                + options.Remedy("decimal", ["point", "comma"], "write the numbers without thousands marks and one of them with another number of decimals"),
            Doubtful.Place);
    }
}
