namespace SpnToolkit.Data;

/// <summary>
/// A date, a time of day or both, taken apart but not yet read, since 03/04/2025 needs the rest of its column.
/// The framework's parser would guess the order, and fill what is missing from today's date and the machine's time zone.
/// </summary>
internal struct DateText
{
    private static readonly string[] Months =
        ["january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"];

    private static readonly string[] Weekdays = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

    private int first, second, third, fields, firstDigits, lastDigits, namedMonth;
    private double clockSeconds, zoneSeconds;
    private bool hasClock;

    public bool HasZone { get; private set; }

    /// <summary>True for 03.04.2025, which is day first wherever it is written.</summary>
    public bool IsDotted { get; private set; }

    public readonly bool IsClockOnly => fields == 0;

    /// <summary>The moment that <see cref="Hours"/> stands for, or null if it is outside the calendar.</summary>
    public static DateTime? Moment(double hours) =>
        hours is > -1.7e7 and < 7e7 ? DateTime.UnixEpoch.AddSeconds(Math.Round(hours * 3600)) : null;

    public static bool IsDate(string text) =>
        Split(text) is { } date && Enum.GetValues<DateOrder>().Any(order => !double.IsNaN(date.Hours(order)));

    public static DateText? Split(ReadOnlySpan<char> text)
    {
        var date = default(DateText);
        for (int at = 0; at < text.Length;)
        {
            char c = NumberText.Plain(text[at]);
            bool understood = c switch
            {
                >= '0' and <= '9' => date.TakeNumber(text, ref at),
                '+' or '-' when date.hasClock && (date.fields > 1 || c == '+' || text[at - 1] == ' ') => date.TakeOffset(text, ref at),
                _ when char.IsAsciiLetter(c) => date.TakeWord(text, ref at),
                _ => date.TakeSeparator(c, ref at),
            };
            if (!understood)
            {
                return null;
            }
        }

        return date.fields > 0 || date.hasClock ? date : null;
    }

    /// <summary>Hours since 1970 (since midnight if there is no date), or NaN if it is no date in that order. An order is ignored where it is plain.</summary>
    public readonly double Hours(DateOrder order)
    {
        if (IsClockOnly)
        {
            return namedMonth == 0 ? (clockSeconds - zoneSeconds) / 3600 : double.NaN;
        }

        (int year, int month, int day) = (namedMonth, fields, firstDigits, lastDigits) switch
        {
            ( > 0, 1, 4, _) => (first, namedMonth, 1),
            ( > 0, 2, 4, <= 2) => (first, namedMonth, second),
            ( > 0, 2, <= 2, 2 or 4) => (Century(second), namedMonth, first),
            (0, 2, 4, <= 2) when !IsDotted => (first, second, 1),
            (0, 3, 4, <= 2) => (first, second, third),
            (0, 3, <= 2, 2 or 4) when order == DateOrder.Dmy => (Century(third), second, first),
            (0, 3, <= 2, 2 or 4) when order == DateOrder.Mdy => (Century(third), first, second),
            (0, 3, 2, <= 2) when order == DateOrder.Ymd => (Century(first), second, third),
            _ => (0, 0, 0),
        };
        return year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month) || clockSeconds > 86_401
            ? double.NaN
            : ((new DateOnly(year, month, day).DayNumber - DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber) * 24.0)
                + ((clockSeconds - zoneSeconds) / 3600);
    }

    private static int Century(int year) => year switch { < 70 => 2000 + year, < 100 => 1900 + year, _ => year };

    private static int Digits(ReadOnlySpan<char> text, ref int at, out long value)
    {
        int start = at;
        for (value = 0; at < text.Length && at - start < 18 && char.IsAsciiDigit(NumberText.Plain(text[at])); at++)
        {
            value = (value * 10) + NumberText.Plain(text[at]) - '0';
        }

        return at - start;
    }

    private static bool Skip(ReadOnlySpan<char> text, ref int at, char c)
    {
        bool found = at + 1 < text.Length && NumberText.Plain(text[at]) == c && char.IsDigit(text[at + 1]);
        at += found ? 1 : 0;
        return found;
    }

    private static int IndexOfName(string[] names, string word) =>
        word.Length < 3 ? -1 : Array.FindIndex(names, name => name.StartsWith(word, StringComparison.Ordinal));

    private bool TakeSeparator(char c, ref int at)
    {
        at++;
        IsDotted |= c == '.' && fields == 1;
        return c is ' ' or '/' or '-' or '.' or ',' or '_' or '年' or '月' or '日' or '년' or '월' or '일' && (at > 1 || c == ' ');
    }

    private bool TakeNumber(ReadOnlySpan<char> text, ref int at)
    {
        int digits = Digits(text, ref at, out long value);
        if (fields == 0 && digits is 8 or 12 or 14)
        {
            long clockSize = digits switch { 8 => 1, 12 => 10_000, _ => 1_000_000 };
            int day = (int)(value / clockSize);
            (first, second, third, fields, firstDigits, lastDigits) = (day / 10_000, day / 100 % 100, day % 100, 3, 4, 2);
            return first is >= 1900 and < 2200 && (digits == 8 || TakeCompactClock(value % clockSize, digits - 8));
        }

        if (fields == 3 && digits is 4 or 6)
        {
            return TakeCompactClock(value, digits);
        }

        // Web server logs join the year and the hour with a colon.
        if (!(digits == 4 && fields > 0) && Skip(text, ref at, ':'))
        {
            return TakeClock(text, ref at, value);
        }

        Skip(text, ref at, ':');
        lastDigits = digits;
        switch (++fields)
        {
            case 1: (first, firstDigits) = ((int)value, digits); break;
            case 2: second = (int)value; break;
            default: third = (int)value; break;
        }

        return fields <= 3 && digits <= 4;
    }

    private bool TakeCompactClock(long value, int digits)
    {
        value *= digits == 4 ? 100 : 1;
        return SetClock(value / 10_000, value / 100 % 100, value % 100);
    }

    private bool TakeClock(ReadOnlySpan<char> text, ref int at, long hour)
    {
        long wholeSeconds = 0;
        double fraction = 0;
        Digits(text, ref at, out long minute);
        if (Skip(text, ref at, ':'))
        {
            Digits(text, ref at, out wholeSeconds);
            if (Skip(text, ref at, '.') || Skip(text, ref at, ','))
            {
                int places = Digits(text, ref at, out long decimals);
                fraction = decimals / Math.Pow(10, places);
            }
        }

        return SetClock(hour, minute, wholeSeconds + fraction);
    }

    private bool SetClock(double hour, double minute, double seconds)
    {
        bool isFirst = !hasClock;
        (hasClock, clockSeconds) = (true, (hour * 3600) + (minute * 60) + seconds);
        return isFirst && minute < 60 && seconds < 61;
    }

    private bool TakeOffset(ReadOnlySpan<char> text, ref int at)
    {
        int sign = NumberText.Plain(text[at++]) == '-' ? -1 : 1;
        int digits = Digits(text, ref at, out long hours);
        long minutes = 0;
        if (digits == 4)
        {
            (hours, minutes) = Math.DivRem(hours, 100);
        }
        else if (Skip(text, ref at, ':'))
        {
            Digits(text, ref at, out minutes);
        }

        (HasZone, zoneSeconds) = (true, sign * ((hours * 3600.0) + (minutes * 60.0)));
        return digits > 0 && hours <= 14 && minutes < 60;
    }

    private bool TakeWord(ReadOnlySpan<char> text, ref int at)
    {
        int start = at;
        while (at < text.Length && (char.IsAsciiLetter(NumberText.Plain(text[at])) || (text[at] == '.' && at > start && hasClock)))
        {
            at++;
        }

        if (text[start..at] is "T")
        {
            return fields > 0;
        }

        string word = text[start..at].ToString().ToLowerInvariant().Replace(".", "", StringComparison.Ordinal);
        if (word is "am" or "pm")
        {
            bool isTwelveHour = hasClock && clockSeconds < 13 * 3600;
            clockSeconds = (clockSeconds % (12 * 3600)) + (word == "pm" ? 12 * 3600 : 0);
            return isTwelveHour;
        }

        if (ZoneHours(word) is { } zone)
        {
            (HasZone, zoneSeconds) = (true, HasZone ? zoneSeconds : zone * 3600);
            return hasClock;
        }

        if (namedMonth == 0 && IndexOfName(Months, word) is >= 0 and int month)
        {
            namedMonth = month + 1;
            return true;
        }

        return (word is "st" or "nd" or "rd" or "th" && fields > 0) || IndexOfName(Weekdays, word) >= 0;
    }

    // Only differences between rows matter, so CST for China in place of Chicago does no harm.
    private static int? ZoneHours(string name) => name switch
    {
        "z" or "utc" or "gmt" or "wet" => 0,
        "cet" or "bst" or "west" => 1,
        "cest" or "eet" => 2,
        "eest" or "msk" => 3,
        "jst" or "kst" => 9,
        "edt" => -4,
        "est" or "cdt" => -5,
        "cst" or "mdt" => -6,
        "mst" or "pdt" => -7,
        "pst" => -8,
        _ => null,
    };
}
