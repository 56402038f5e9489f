using System.Buffers;

namespace Phynn.Formats.Tables;

/// <summary>Tells whether a table was cut short: by the length that it declares, and by its last number.</summary>
internal sealed class FileEnd(string place, string lineWord)
{
    // Fewer rows may have been typed by hand, and be alike by chance.
    private const int FewestRows = 20;

    private static readonly SearchValues<char> InNumbers = SearchValues.Create("0123456789+-.,eE");

    private (Ending Part, int Digits) least = (Ending.Exponent, int.MaxValue);
    private bool areAlike = true;
    private int count;

    // The parts of a number, in the order in which they are written.
    private enum Ending
    {
        Whole,
        Fraction,
        Exponent,
    }

    /// <summary>Whether a row's last number stops sooner than in each row before. To be asked of every row.</summary>
    public bool StopsEarly(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (cell.IsEmpty || cell.ContainsAnyExcept(InNumbers))
        {
            return false;
        }

        var (part, at) = cell.IndexOfAny('e', 'E') is >= 0 and var exponent ? (Ending.Exponent, exponent)
            : cell.LastIndexOfAny('.', ',') is >= 0 and var mark ? (Ending.Fraction, mark)
            : (Ending.Whole, -1);
        var digits = cell[(at + 1)..].TrimStart("+-").Length;
        var isLess = part < least.Part || (part == least.Part && digits < least.Digits);
        var isEarly = count >= FewestRows && isLess
            && (part < least.Part || digits == 0 || (areAlike && (part != Ending.Whole || least.Digits > 2)));
        areAlike &= count++ == 0 || (part, digits) == least;
        least = isLess ? (part, digits) : least;
        return isEarly;
    }

    /// <param name="cut">The last line, if it has no line end and stops early. It is not among the rows.</param>
    /// <param name="length">The rows that the settings declare, and those that were read.</param>
    /// <param name="reading">Takes the notes.</param>
    public void Tell(SampleRow? cut, (double? Declared, int Rows) length, Reading reading)
    {
        var (declared, rows) = length;
        var lack = declared > rows + (cut is null ? 0 : 1)
            ? FormattableString.Invariant($"its settings declare {declared:F0} rows, and it holds {rows}")
            : null;
        var sign = cut is null
            ? null
            : $"{lineWord} {cut.Line} stops at {Quoted.Text(cut.Texts[^1])}, with no line end";
        if (lack is not null && sign is not null)
        {
            throw new InputException(
                $"{place}: it is cut short: {lack}, and {sign}. Save or copy it again, or delete that line to use the "
                + "rest.");
        }

        if (lack is not null)
        {
            reading.Note(place, $"{lack}. Unless only a part was saved, it is cut short: save or copy it again.");
        }

        if (sign is not null)
        {
            reading.Note(
                place,
                $"{sign}, sooner than any number above it. It looks cut, and was left out. End the line to keep it.");
        }
    }
}
