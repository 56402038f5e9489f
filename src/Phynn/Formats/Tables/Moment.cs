namespace Phynn.Formats.Tables;

/// <summary>The orders in which the three numbers of a date may be meant.</summary>
[Flags]
internal enum DateOrders : byte
{
    None = 0,
    YearFirst = 1,
    MonthFirst = 2,
    DayFirst = 4,
}

/// <summary>
/// A date, a time of day or both, as one cell writes them. What 01/02/2024 means is left to its whole column.
/// </summary>
/// <param name="First">The date's first number.</param>
/// <param name="Second">Its second.</param>
/// <param name="Third">Its third.</param>
/// <param name="Orders">None if there is only a time.</param>
/// <param name="Clock">Seconds since midnight, in UTC if the cell names a zone.</param>
internal readonly record struct Moment(short First, short Second, short Third, DateOrders Orders, double Clock)
{
    public const int Day = 86_400;

    private const string Months = "jan feb mar apr may jun jul aug sep oct nov dec ";
    private const string Weekdays = "mon tue wed thu fri sat sun ";

    /// <summary>Seconds since 1970, or NaN if there is no such day.</summary>
    public static double Midnight(double year, double month, double day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1
        && day <= DateTime.DaysInMonth((int)year, (int)month)
            ? (new DateTime((int)year, (int)month, (int)day) - DateTime.UnixEpoch).TotalSeconds
            : double.NaN;

    public static bool IsOne(ReadOnlySpan<char> text) => Parse(text) is not null;

    public static Moment? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is < 4 or > 60)
        {
            return null;
        }

        var start = text.IndexOf(':');
        if (start < 0)
        {
            return ParseDate(text, 0);
        }

        start = text[..start].LastIndexOfAnyExceptInRange('0', '9') + 1;
        var clock = ParseClock(text[start..]);
        return double.IsNaN(clock) ? null
            : start == 0 ? new Moment(0, 0, 0, DateOrders.None, clock)
            : WholeDays(text[..start]) is { } days ? new Moment(0, 0, 0, DateOrders.None, ((double)days * Day) + clock)
            : ParseDate(text[..start].TrimEnd("T ,_-"), clock);
    }

    /// <summary>Seconds since 1970 if the date is read in this order, or NaN if it cannot be.</summary>
    public double Seconds(DateOrders order)
    {
        static int Year(int year) => year >= 100 ? year : year + (year < 69 ? 2000 : 1900);
        return Clock + (Orders, order) switch
        {
            (DateOrders.None, _) => 0,
            (DateOrders.YearFirst, _) => Midnight(First, Second, Third),
            _ when !Orders.HasFlag(order) => double.NaN,
            (_, DateOrders.YearFirst) => Midnight(Year(First), Second, Third),
            (_, DateOrders.MonthFirst) => Midnight(Year(Third), First, Second),
            _ => Midnight(Year(Third), Second, First),
        };
    }

    // What leads a duration: "2 days " or "-1 days +" from pandas, and "1 day, " from Python.
    private static int? WholeDays(ReadOnlySpan<char> text)
    {
        var sign = Take(ref text, "-") ? -1 : 1;
        var days = Digits(ref text, 6);
        return days >= 0 && text.TrimEnd(", +") is " day" or " days" ? sign * days : null;
    }

    private static Moment? ParseDate(ReadOnlySpan<char> text, double clock)
    {
        Span<int> numbers = stackalloc int[3];
        var (count, month, yearAt, hasPoints) = (0, 0, -1, text.Contains('.'));
        var hasDashes = text.ContainsAny('-', '/');
        while (!(text = text.TrimStart("-/., ")).IsEmpty)
        {
            var length = text.Length;
            if (count < 3 && Digits(ref text, 4) is >= 0 and var number)
            {
                yearAt = length - text.Length == 4 ? count : yearAt;
                numbers[count++] = number;
            }
            else if (text is ['Q', >= '1' and <= '4' and var quarter] && yearAt == 0)
            {
                month = (3 * (quarter - '0')) - 2;
                break;
            }
            else if (!TakeName(ref text, ref month))
            {
                return null;
            }
        }

        var (a, b, c) = (numbers[0], numbers[1], numbers[2]);
        Moment Of(int first, int second, int third, DateOrders orders = DateOrders.YearFirst) =>
            new((short)first, (short)second, (short)third, orders, clock);
        const DateOrders YearLast = DateOrders.MonthFirst | DateOrders.DayFirst;
        Moment? date = (month, count, yearAt) switch
        {
            // A spreadsheet gives a time of day the date at which its calendar starts.
            (0, 3, 0) when (a, b) == (1899, 12) && c >= 30 => Of(0, 0, 0, DateOrders.None),
            (0, 3, 0) => Of(a, b, c),
            (0, 3, 2) => Of(a, b, c, hasPoints ? DateOrders.DayFirst : YearLast),
            (0, 3, -1) when hasDashes || hasPoints =>
                Of(a, b, c, DateOrders.YearFirst | (hasPoints ? DateOrders.DayFirst : YearLast)),
            (0, 2, 0) when hasDashes => Of(a, b, 1),
            (0, 2, 1) when hasDashes => Of(b, a, 1),
            ( > 0, 1, 0) => Of(a, month, 1),
            ( > 0, 1, -1) when hasDashes => Of(1, month, a, DateOrders.DayFirst),
            ( > 0, 2, 0) => Of(a, month, b),
            ( > 0, 2, _) => Of(a, month, b, DateOrders.DayFirst),
            _ => null,
        };
        bool Exists(DateOrders order) => date is { } some && !double.IsNaN(some.Seconds(order));
        return Exists(DateOrders.YearFirst) || Exists(DateOrders.MonthFirst) || Exists(DateOrders.DayFirst)
            ? date
            : null;
    }

    // The name of a month or of a weekday, in English.
    private static bool TakeName(ref ReadOnlySpan<char> text, ref int month)
    {
        var length = 0;
        while (length < text.Length && char.IsAsciiLetter(text[length]))
        {
            length++;
        }

        if (length is < 3 or > 9)
        {
            return false;
        }

        var name = text[..3];
        var at = Months.AsSpan().IndexOf(name, StringComparison.OrdinalIgnoreCase);
        text = text[length..];
        month = at >= 0 ? (at / 4) + 1 : month;
        return at >= 0 || Weekdays.AsSpan().Contains(name, StringComparison.OrdinalIgnoreCase);
    }

    // h:mm, h:mm:ss or m:ss.f, with any fraction, then AM or PM, then a zone. NaN for anything else.
    private static double ParseClock(ReadOnlySpan<char> text)
    {
        var hours = Digits(ref text, 5);
        var minutes = Take(ref text, ":") ? Digits(ref text, 2) : -1;
        var hasSeconds = Take(ref text, ":");
        var seconds = hasSeconds ? Digits(ref text, 2) : 0;
        if (hours < 0 || minutes is < 0 or > 59 || seconds is < 0 or > 60)
        {
            return double.NaN;
        }

        double clock = (3600 * hours) + (60 * minutes) + seconds;
        if (text is ['.' or ',' or ':', >= '0' and <= '9', ..])
        {
            var (fraction, scale) = (0.0, 1.0);
            for (text = text[1..]; text is [>= '0' and <= '9', ..]; text = text[1..])
            {
                (fraction, scale) = ((10 * fraction) + (text[0] - '0'), 10 * scale);
            }

            clock = (hasSeconds ? clock : clock / 60) + (fraction / scale);
        }

        text = text.TrimStart();
        clock += Take(ref text, "AM") ? (hours == 12 ? -Day / 2 : 0)
            : Take(ref text, "PM") ? (hours == 12 ? 0 : Day / 2)
            : 0;
        return clock - Zone(text.TrimStart());
    }

    private static double Zone(ReadOnlySpan<char> text)
    {
        _ = Take(ref text, "Z") || Take(ref text, "UTC") || Take(ref text, "GMT");
        var sign = Take(ref text, "+") ? 1 : Take(ref text, "-") ? -1 : 0;
        var hours = sign == 0 ? 0 : Digits(ref text, 4);
        (hours, var minutes) = hours >= 100 ? Math.DivRem(hours, 100)
            : (hours, Take(ref text, ":") ? Digits(ref text, 2) : 0);
        return text.IsEmpty && hours >= 0 && minutes >= 0 ? sign * ((3600 * hours) + (60 * minutes)) : double.NaN;
    }

    private static bool Take(ref ReadOnlySpan<char> text, string start)
    {
        var isThere = text.StartsWith(start, StringComparison.OrdinalIgnoreCase);
        text = isThere ? text[start.Length..] : text;
        return isThere;
    }

    // −1 if there are no digits, or too many.
    private static int Digits(ref ReadOnlySpan<char> text, int most)
    {
        var (number, length) = (0, 0);
        while (length < text.Length && length <= most && char.IsAsciiDigit(text[length]))
        {
            number = (10 * number) + (text[length++] - '0');
        }

        if (length == 0 || length > most)
        {
            return -1;
        }

        text = text[length..];
        return number;
    }
}
