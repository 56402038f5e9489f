namespace Phynn.Formats.Tables;

/// <summary>How a text file parts its cells, and whether quotes protect a separator.</summary>
internal sealed record Dialect(char Separator, bool Quotes = true)
{
    public const int SampleRows = 1000;

    private const char Spaces = ' ';
    private const char None = '\n';
    private const string Marks = "\t;,|";

    public bool IsOneColumn => Separator == None;

    public string Description => Separator switch
    {
        None => "text, one column",
        Spaces => "text, separated by spaces",
        '\t' => "text, separated by tabs",
        ';' => "text, separated by semicolons",
        ',' => "text, separated by commas",
        _ => $"text, separated by '{Separator}'",
    };

    /// <summary>The dialect that cuts the most lines of the sample into equally many clean cells.</summary>
    public static (Dialect Dialect, List<SampleRow> Rows) Detect(string sample, long linesBefore, DataOptions options)
    {
        var hasQuotes = sample.Contains('"');
        var commaIsDecimal = options.DecimalMark is "comma" or "," && !hasQuotes;
        char[] separators = options.Separator is { } named
            ? [Named(named)]
            : Declared(sample) is { } declared ? [declared]
            : [.. Marks.Where(mark => sample.Contains(mark) && !(mark == ',' && commaIsDecimal)), None, Spaces];
        (Dialect Dialect, List<SampleRow> Rows) best = (new Dialect(None), []);
        var bestScore = 0.0;
        foreach (var separator in separators)
        {
            // A lone quote, as in 5" wafer, would swallow the lines after it.
            bool[] quoting = hasQuotes && separator is not (None or Spaces) ? [true, false] : [true];
            foreach (var dialect in quoting.Select(quotes => new Dialect(separator, quotes)))
            {
                using var reader = dialect.Open(new StringReader(sample), linesBefore);
                var rows = reader.Sample(SampleRows);
                var score = rows.Count == 0 ? 0 : dialect.Score(rows, mayBeOneColumn: separators.Length == 1);
                if (score > bestScore + 1e-9)
                {
                    (best, bestScore) = ((dialect, rows), score);
                }
            }
        }

        return best;
    }

    /// <summary>
    /// The mark under which more cells are numbers. Refuses a file in which 1,234 could be either, unless it has dates
    /// such as 31.12.2024: where those are written, no comma marks thousands.
    /// </summary>
    public static char DecimalMark(IEnumerable<SampleRow> rows, string path, DataOptions options)
    {
        if (options.DecimalMark is { } named)
        {
            return named switch
            {
                "point" or "." => '.',
                "comma" or "," => ',',
                _ => throw new InputException($"data.decimal_mark is {Quoted.Text(named)}. Give point or comma."),
            };
        }

        var (points, commas, doubt) = (0, 0, (string?)null);
        var hasDottedDates = false;
        foreach (var row in rows)
        {
            foreach (var text in row.Texts.Where(text => text.AsSpan().ContainsAny('.', ',')))
            {
                var (point, comma) = (Cells.TryNumber(text, '.', out _), Cells.TryNumber(text, ',', out _));
                points += point && !comma ? 1 : 0;
                commas += comma && !point ? 1 : 0;
                doubt ??= point && comma && text.Contains(',')
                    ? $"line {row.Line}: the comma in {Quoted.Text(text)}"
                    : null;
                hasDottedDates |= !point && !comma && text.Count('.') > 1
                    && Moment.Parse(text)?.Orders.HasFlag(DateOrders.DayFirst) == true;
            }
        }

        return points + commas > 0 || doubt is null ? (commas > points ? ',' : '.')
            : hasDottedDates ? ','
            : throw new InputException(
                $"{path}, {doubt} may mark decimals or thousands. Set data.decimal_mark to comma or point.");
    }

    public RowReader Open(TextReader text, long linesBefore) => Separator is None or Spaces
        ? new SpacedRows(text, split: Separator == Spaces, linesBefore)
        : new SeparatedRows(text, Separator, Quotes, linesBefore);

    // LabVIEW names its separator, on a line that uses it.
    private static char? Declared(string sample) =>
        sample.Contains("\nSeparator\tTab", StringComparison.Ordinal) ? '\t'
        : sample.Contains("\nSeparator,Comma", StringComparison.Ordinal) ? ','
        : null;

    private static char Named(string name) => name switch
    {
        "comma" => ',',
        "semicolon" => ';',
        "tab" or "\\t" or "\t" => '\t',
        "space" => Spaces,
        [>= ' ' and <= '~' and not ('"' or '#' or (>= '0' and <= '9')) and var letter] => letter,
        _ => throw new InputException(
            $"data.separator is {Quoted.Text(name)}. Give comma, semicolon, tab, space, or one character such as |."),
    };

    private double Score(List<SampleRow> rows, bool mayBeOneColumn)
    {
        var width = SampleRow.UsualWidth(rows);
        if (width == 1 && !IsOneColumn && !mayBeOneColumn)
        {
            return 0;
        }

        return rows.Where(row => row.Raw.Length >= width && row.Extent <= width).Sum(Score);
    }

    private double Score(SampleRow row)
    {
        var numbers = (double)row.IsNumber.Count(true) / row.Raw.Length;
        var cleanness = 1.0 / (1 + row.Raw.Where((cell, i) => !row.IsNumber[i] && LooksUncut(cell)).Count());

        // Any prose fits one column, or parts at spaces, so there it counts for little. Between marks, the share of
        // numbers only settles ties.
        return row.IsComment ? 0.01 * cleanness
            : Separator is None or Spaces ? cleanness * (numbers > 0 ? 1 : 0.1)
            : cleanness + (1e-5 * numbers);
    }

    // Whether a cell seems to be several, or only a piece of a quoted one.
    private bool LooksUncut(string cell)
    {
        if (cell.StartsWith('"'))
        {
            return cell is not ['"', .. var inner, '"'] || inner.Replace("\"\"", "").Contains('"');
        }

        var words = cell.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return cell.AsSpan().ContainsAny(Marks) || (words.Length > 1 && Separator switch
        {
            None => words.Any(Cells.IsNumber),
            ',' => Cells.IsNumber(words[0]),
            _ => words.All(Cells.IsNumber),
        });
    }
}
