using System.Text.RegularExpressions;
using Phynn.Formats.Recordings;

namespace Phynn.Formats.Tables;

/// <summary>Tells what a column is for: the target, an id, or an axis of time.</summary>
internal static partial class ColumnRoles
{
    private const int FewClasses = 20;
    private const int ConsecutiveClasses = 100;

    public static bool IsTargetName(string name) =>
        IsClassName(name) || Cells.Key(name) is "target" or "targets" or "y";

    public static bool IsClassName(string name) =>
        Cells.Key(name) is "label" or "labels" or "class" or "classes" or "classlabel" or "classid" or "labelid";

    public static bool IsIdName(string name) => IdName().IsMatch(name);

    public static bool IsTimeName(string name) => Cells.Key(name.Split('(', '[', '/')[0])
        is "t" or "time" or "times" or "xaxis" or "timestamp" or "date" or "datetime"
        or "second" or "seconds" or "step";

    /// <summary>
    /// The column named like a target, else the first or last if only that looks like classes, else the last.
    /// </summary>
    public static Column Target(Table table, Column[] candidates, Reading reading)
    {
        var named = Array.FindAll(candidates, column => IsTargetName(column.Name));
        named = named.Length > 1 ? Array.FindAll(named, column => Cells.Key(column.Name) != "y") : named;
        if (named.Length > 1)
        {
            throw new InputException(
                $"{table.Place}: any of {Quoted.List(named.Select(column => column.Name))} may be the target. "
                + "Choose one with --target, and leave out the others with data.ignore.");
        }

        // A remark that is the same in every row may follow the classes.
        var endsInRemark = candidates is [_, .., var before, { HasText: true, Words.Count: 1 }] && before.HasText;
        var (first, last) = (candidates[0], candidates[endsInRemark ? ^2 : ^1]);
        var isTime = reading.KnowsRecordings && (first.HoldsMoments || TimeColumns.IsNamedSo(first));
        bool IsClasses(Column column) => LooksLikeClasses(table, column, reading.KnowsRecordings);
        var byContent = !isTime && IsClasses(first) && !IsClasses(last) ? first : last;

        // In a field that a solver wrote, "y" is a coordinate.
        var isField = candidates is [{ Name: "x" or "X" }, { Name: "y" or "Y" }, var next, ..]
            && (next.Name is "z" or "Z" ? candidates.Length > 3 : next.Name.Contains('('));
        named = isField && reading.KnowsRecordings && named is [{ Name: "y" or "Y" }] ? [] : named;
        var measured = table.HasSettings ? Array.Find(candidates, column => column.Name == "Reading") : null;
        var target = named is [var only] ? only : measured ?? byContent;
        var isDoubtful = named.Length == 0 || (target != byContent && Cells.Key(target.Name) == "y");
        if (candidates.Length > 1 && isDoubtful)
        {
            reading.Note(table.Place, $"took {target} as the target. Choose another with --target.");
        }

        return target;
    }

    /// <summary>
    /// Text, or a few whole numbers. More pass if they are named as classes, or count up from 0 or 1. Numbers with
    /// a unit are a quantity, though not in version 0.1.0, which did not <paramref name="heedUnits"/>.
    /// </summary>
    public static bool LooksLikeClasses(Table table, Column column, bool heedUnits = true)
    {
        if (column.HasText && table.Numbers(column) == 0)
        {
            return true;
        }

        var most = Math.Min(Categories.MostClasses, Math.Max(3, table.Rows / 2));
        if (table.DistinctNumbers(column, most) is not { Length: > 0 } numbers
            || !Array.TrueForAll(
                numbers, number => float.IsInteger(number) && Math.Abs(number) < Categories.LargestNumber))
        {
            return false;
        }

        // The end of a flag's name, as in "type_A", only looks like a unit.
        if (heedUnits && (Units.IsOther(column.Unit) || Units.IsTime(column.Unit)) && numbers is not [0, 1]
            && !IsClassName(Units.Split(column.Name).Stem))
        {
            return false;
        }

        var countsUp = numbers[0] is 0 or 1 && numbers[^1] - numbers[0] == numbers.Length - 1;
        return numbers.Length <= FewClasses || IsClassName(column.Name)
            || (countsUp && numbers.Length <= ConsecutiveClasses && table.Rows >= 5 * numbers.Length);
    }

    /// <summary>Whether a column only tells the rows apart.</summary>
    public static bool IsId(Table table, Column column)
    {
        if (IsTargetName(column.Name))
        {
            return false;
        }

        if (IsIdName(column.Name))
        {
            return table.Find(column, cell => float.IsFinite(cell) && !float.IsInteger(cell)) < 0;
        }

        if (column.HasText)
        {
            var words = column.Words.Count;
            var isUnique = words == table.Rows ? words >= 8 : words > FewClasses && 2 * words > table.Rows;
            return (isUnique || words == Column.MostWords) && table.Numbers(column) <= words && !IsQuantities(column);
        }

        // "index" may be a refractive index, so the values must agree.
        if (Cells.Key(column.Name) is "index" or "idx" or "no" or "nr" or "row" or "sample" or "unnamed0" or "")
        {
            return table.AllSteps(column, step => step >= 1 && float.IsInteger(step));
        }

        return !column.IsNamed && column == table.Columns[0] && table.Columns.Count > 1 && (table.HasHeader
            ? table.Find(column, cell => !float.IsInteger(cell)) < 0
            : table.Rows >= 10 && table[0, column] is 0 or 1 && table.AllSteps(column, step => step == 1));
    }

    /// <summary>Whether a column's whole numbers go up, or down, by one from each row to the next.</summary>
    public static bool CountsRows(Table table, Column column) => table.Rows > 2 && float.IsInteger(table[0, column])
        && table[1, column] - table[0, column] is (1 or -1) and var first
        && table.AllSteps(column, step => step == first);

    /// <summary>
    /// Whether a column counts the rows under a name of its own. A sweep in steps of one does not, nor the only input
    /// of a curve.
    /// </summary>
    public static bool IsCounter(Table table, Column column)
    {
        // A logger's count starts anywhere, and skips the records that were lost.
        if (table.Rows >= 10 && table.Columns.Count > 1 && RecordName().IsMatch(Cells.Key(column.Name)))
        {
            return table.AllSteps(column, step => step >= 1 && float.IsInteger(step));
        }

        var columns = table.FileColumns;
        if (table.Rows < (column == columns[0] ? 10 : 20) || !CountsRows(table, column) || IsTargetName(column.Name)
            || Units.IsOther(column.Unit) || table.Columns.Count == 1 || (table.HasSettings && column != columns[0]))
        {
            return false;
        }

        if (table is { Time: not null, Series: not null } && column != columns[^1])
        {
            return true;
        }

        var startsAsOne = Math.Min(table[0, column], table[table.Rows - 1, column]) is 0 or 1;
        return table.Columns.Count == 2
            ? startsAsOne && column == columns[0] && table.Columns[1] is { HasText: false } other
                && !LooksLikeClasses(table, other) && Shapes.Fluctuates(table, other)
            : (startsAsOne && (column != columns[^1] || columns.Any(other => IsTargetName(other.Name))))
                || columns.Any(other => IsClassName(other.Name)) || LooksLikeClasses(table, columns[^1]);
    }

    /// <summary>
    /// The time as version 0.1.0 knew it: a column that rises, and is named like time or (if allowed) rises evenly.
    /// </summary>
    public static bool IsTime(Table table, Column column, bool byValues)
    {
        var mean = (table[table.Rows - 1, column] - table[0, column]) / (table.Rows - 1);
        return table.Columns.Count > 1 && mean > 0 && (IsTimeName(column.Name)
            ? table.AllSteps(column, step => step >= 0)
            : byValues && column == table.Columns[0]
                && table.AllSteps(column, step => Math.Abs(step - mean) < mean / 4));
    }

    /// <summary>Whether a column's words are numbers with a unit, or with the other decimal mark.</summary>
    public static bool IsQuantities(Column column) =>
        column.Words.Count > 10 && column.Words.All(word => Cells.IsMissingNumber(word) || Quantity().IsMatch(word));

    [GeneratedRegex(@"(^|[ _.-])(?i:id|uuid)$|^(?i:id)[ _.-]|[a-z](Id|ID)$")]
    private static partial Regex IdName();

    [GeneratedRegex("^(rec|record|scan|seq|sequence|packet)(no|nr|nbr|num|number)?$")]
    private static partial Regex RecordName();

    [GeneratedRegex(@"^[-+]?[$€£]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)? ?[\p{L}%°$€£/]{0,5}$")]
    private static partial Regex Quantity();
}
