using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Data;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>A copy of the arrays that a program gave, as a source that can be read any number of times.</summary>
internal sealed partial class ProgramArrays
{
    /// <summary>What stands for them where a file's path would. It is never opened as a file.</summary>
    public const string Name = "<arrays>";

    private readonly Pair main;
    private readonly Pair? test;

    public ProgramArrays(Array? inputs, Array? targets, Array? testInputs, Array? testTargets, int? features)
    {
        main = Copy(inputs, nameof(inputs), targets, nameof(targets), features);
        test = testInputs is null && testTargets is null
            ? null
            : Copy(testInputs, nameof(testInputs), testTargets, nameof(testTargets), features);
    }

    private ProgramArrays(Pair main, Pair? test) => (this.main, this.test) = (main, test);

    public Source Open(DataOptions options)
    {
        DataKeys.Table.ForEachValue(options, (key, text) =>
        {
            if (key.IsForFiles)
            {
                throw new InputException($"{key.Path} is for files, and these data are arrays. Leave it out.");
            }

            if (key.Path == "data.test_fraction" && text != key.Default && test is not null)
            {
                throw new InputException($"{key.Path} holds nothing out, since there are test arrays. Leave it out.");
            }
        });
        return new Source("arrays", main.Read) { Test = test is null ? null : test.Read };
    }

    private static Pair Copy(Array? inputs, string inputsName, Array? targets, string targetsName, int? features)
    {
        var rows = InRows(Flatten(inputs, inputsName), inputsName, features);
        var answers = Flatten(targets, targetsName);
        if (rows.IsText)
        {
            throw new InputException($"{inputsName}: it holds text. Give numbers.");
        }

        if (answers.Shape.Length > 2 || answers.Shape[0] != rows.Shape[0])
        {
            throw new InputException(
                $"{inputsName} holds {Quoted.Count(rows.Shape[0], "example")}, and {targetsName} is "
                + $"{answers.ShapeText}{(answers.Shape.Length == 1 ? " long" : "")}. Give one target, or one row of "
                + "them, for each example. "
                + (inputs!.Rank == 1 ? "Flat inputs need their number of features." : "Each row is an example."));
        }

        var isKept = rows.IsBytes || OffsetFinder.InArray(rows, rows.Length / rows.Shape[0]).ContainsAnyExcept(0);
        return new Pair(isKept ? rows : rows with { Values = rows.ToFloats() }, inputsName, answers, targetsName);
    }

    private static NdArray InRows(NdArray inputs, string name, int? features)
    {
        var isFlat = inputs.Shape.Length == 1;
        var width = inputs.Length / inputs.Shape[0];
        return features switch
        {
            null => inputs,
            > 0 and var count when isFlat && inputs.Length % count == 0 =>
                inputs with { Shape = [inputs.Length / count, count] },
            _ when features == width => inputs,
            _ => throw new InputException(
                $"features is {features}, but {name} holds "
                + (isFlat ? $"{Quoted.Count(inputs.Length, "value")}" : $"examples of {width}")
                + ". Give the length of one example."),
        };
    }

    private static NdArray Flatten(Array? array, string name)
    {
        if (array is not { Length: > 0 })
        {
            throw new InputException($"{name}: it is {(array is null ? "missing" : "empty")}. Give some examples.");
        }

        // The type itself is compared, since the runtime lets a uint[] pass for an int[].
        var type = array.GetType().GetElementType()!;
        Array values = Type.GetTypeCode(type) switch
        {
            TypeCode.Single => Elements<float>(array),
            TypeCode.Double => Elements<double>(array),
            TypeCode.Byte => Elements<byte>(array),
            TypeCode.Int32 => Elements<int>(array),
            TypeCode.Int64 => Elements<long>(array),
            TypeCode.String => Elements<string>(array),
            _ => throw new InputException(
                $"{name}: its elements are {type.Name}. Give one flat or rectangular array of float, double, byte, "
                + "int or long, or for classes of string."),
        };
        return new NdArray(values, [.. Enumerable.Range(0, array.Rank).Select(array.GetLength)]);
    }

    // An array of any rank lies in memory row by row.
    private static T[] Elements<T>(Array array)
    {
        ref var first = ref Unsafe.As<byte, T>(ref MemoryMarshal.GetArrayDataReference(array));
        return MemoryMarshal.CreateReadOnlySpan(ref first, array.Length).ToArray();
    }

    private sealed record Pair(NdArray Inputs, string InputsName, NdArray? Targets, string TargetsName)
    {
        /// <summary>The series that the rows of the inputs form, if they do.</summary>
        public SeriesBounds? Series { get; init; }

        private bool HasOneTarget => Targets is not null && Targets.Length == Targets.Shape[0];

        public Part Read() => new(InputsName)
        {
            Inputs = Series is null ? Writable(Inputs) : null,
            Table = Series is null ? null : Table.Of(Writable(Inputs), InputsName) with { Series = Series },
            Targets = Targets is null ? null
                : Targets.Values is string[] labels && HasOneTarget ? Verbatim(labels)
                : Table.Of(Writable(Targets), TargetsName, "target"),
            IsInRows = true,
            UsualTask = !HasOneTarget ? null
                : Targets!.Values is float[] or double[]? TaskKind.Regression
                : TaskKind.Classification,
        };

        // Loading fills gaps and drops columns where floats lie. Other types it converts first, or only reads.
        private static NdArray Writable(NdArray array) =>
            array.Values is float[] floats ? array with { Values = floats.ToArray() } : array;

        // In a file "07" and "7" are one number. A program's strings are its own names for the classes.
        private Table Verbatim(string?[] labels)
        {
            var column = new Column(0, "target") { IsNamed = true };
            var cells = Array.ConvertAll(labels, label => column.Add(label ?? ""));
            return new Table(TargetsName, cells, cells.Length, 1, [column]);
        }
    }
}
