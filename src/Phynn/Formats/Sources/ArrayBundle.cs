using Phynn.Formats.Readers;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>Picks the inputs and the targets of each part from a file or a folder of named arrays.</summary>
internal sealed class ArrayBundle(string path, List<NamedArray> arrays, Reading reading)
{
    /// <summary>Whether the arrays are separate files, which can be unpacked at the same time.</summary>
    public bool InParallel { get; init; }

    public Source Open(string format)
    {
        if (arrays.Count == 0)
        {
            throw new InputException($"{path}: there are no arrays in it. Is it the right file?");
        }

        var main = In(PartName.Train).Count > 0 ? PartName.Train
            : In(PartName.None).Exists(IsInputs) || In(PartName.Test).Count == 0 ? PartName.None
            : PartName.Test;
        var chosen = Choose(In(main) is { Count: > 0 } some ? some : arrays);
        var test = main == PartName.Test ? null : Like(chosen, PartName.Test);
        var validation = Like(chosen, PartName.Validation);
        NamedArray?[] used =
            [chosen.Inputs, chosen.Targets, test?.Inputs, test?.Targets, validation?.Inputs, validation?.Targets];
        if (InParallel && reading.Schema is null)
        {
            chosen.Inputs.Prefetch();
            test?.Inputs.Prefetch();
        }

        if (arrays.FindAll(array => Array.IndexOf(used, array) < 0) is { Count: > 0 } unused)
        {
            reading.Note(path, $"did not use {Quoted.List(unused.Select(array => array.Name))}.");
        }

        return new Source(format, () => Read(chosen))
        {
            Test = test is null ? null : () => Read(test),
            Validation = validation is null ? null : () => Read(validation),
        };
    }

    private static bool IsInputs(NamedArray array) => new ArrayName(array.Name).InputRank >= 0;

    private static string Stem(string name) => new ArrayName(name).Stem;

    private List<NamedArray> In(PartName part) => arrays.FindAll(array => new ArrayName(array.Name).Part == part);

    private Choice Choose(List<NamedArray> candidates)
    {
        var options = reading.Options;
        var inputs = Named(options.Features, candidates);
        var targets = Named(options.Target, candidates)
            ?? (reading.Schema?.TargetNames is [var name] && candidates.Count > 1 ? Named(name, candidates) : null);
        reading.FeaturesNameAnArray |= inputs is not null;
        if (inputs is not null && inputs == targets)
        {
            reading.Options = options with { Target = null };
            return new Choice(inputs, null);
        }

        inputs ??= Best(candidates.FindAll(array => array != targets), name => name.InputRank);
        if (options.Target is not null && targets is null)
        {
            // The option then names a file, or a column of the only array.
            return Source.NamesAFile(options.Target) || candidates.Count == 1
                || char.IsAsciiDigit(options.Target.FirstOrDefault())
                ? new Choice(inputs ?? Largest(Sizeable(candidates)), null)
                : throw new InputException(
                    $"{path}: it has no array {Quoted.Text(options.Target)}. Give --target one of {Names(arrays)}.");
        }

        targets ??= Best(candidates.FindAll(array => array != inputs), name => name.TargetRank);
        return inputs is not null && targets is not null
            ? new Choice(inputs, targets)
            : BySize(candidates, inputs, targets);
    }

    // Names say too little, so the inputs are the largest array, and the targets the one that fits them.
    private Choice BySize(List<NamedArray> candidates, NamedArray? inputs, NamedArray? targets)
    {
        var others = Sizeable(candidates.FindAll(array => array != inputs && array != targets));
        if (inputs is null && others.Count == 0)
        {
            reading.Options = reading.Options with { Target = null };
            return new Choice(targets ?? candidates[0], null);
        }

        inputs ??= Largest(others);
        others.Remove(inputs);
        if (targets is null && reading.Schema is null && others.Count > 0)
        {
            var shape = inputs.Value.Squeeze().Shape;
            var fitting = others.FindAll(array => array.Value.Shape.Max() is var count
                && (count == shape.FirstOrDefault() || count == shape.LastOrDefault()));
            targets = fitting.Count <= 1 ? fitting.FirstOrDefault() : throw Ambiguous(fitting);
        }

        if (targets is not null)
        {
            reading.Note(
                path, $"took {Quoted.Text(inputs.Name)} as the inputs and {Quoted.Text(targets.Name)} as the targets.");
        }

        return new Choice(inputs, targets);
    }

    // Neither settings, such as a sample rate, nor an axis of time.
    private static List<NamedArray> Sizeable(List<NamedArray> candidates) =>
        candidates.FindAll(array => array.IsReadable && !ColumnRoles.IsTimeName(array.Name) && array.Value.Length > 1);

    private NamedArray Largest(List<NamedArray> candidates)
    {
        var most = candidates.Select(array => array.Value.Length).DefaultIfEmpty().Max();
        return candidates.FindAll(array => array.Value.Length == most) is [var only] ? only : throw Ambiguous(arrays);
    }

    private NamedArray? Best(List<NamedArray> candidates, Func<ArrayName, int> rank)
    {
        var (best, bestRank) = (new List<NamedArray>(), int.MaxValue);
        foreach (var array in candidates)
        {
            var own = rank(new ArrayName(array.Name));
            if (own >= 0 && own <= bestRank)
            {
                best = own < bestRank ? [array] : [.. best, array];
                bestRank = own;
            }
        }

        return best.Count <= 1 ? best.FirstOrDefault() : throw Ambiguous(best);
    }

    private static NamedArray? Named(string? name, List<NamedArray> candidates) => name is null
        ? null
        : candidates.Find(array => array.Name == name.TrimStart('/'))
            ?? candidates.Find(array => Stem(array.Name) == Stem(name));

    private Choice? Like(Choice main, PartName part)
    {
        var candidates = In(part);
        var inputs = Named(main.Inputs.Name, candidates);
        var targets = Named(main.Targets?.Name, candidates);
        if (inputs is not null && targets is null && main.Targets is not null && reading.Schema is null)
        {
            return InParallel
                ? throw new InputException(
                    $"{path}: the labels of {Quoted.Text(inputs.Name)} are missing. Copy them here.")
                : null;
        }

        return inputs is null || inputs == main.Inputs ? null : new Choice(inputs, targets);
    }

    private Part Read(Choice choice)
    {
        string Place(NamedArray array) => arrays.Count == 1 ? path : $"{path}, array {Quoted.Text(array.Name)}";
        var name = choice.Targets?.Name is { } own && new ArrayName(own) is var parsed
            ? parsed.Part == PartName.None ? own : parsed.Stem
            : null;
        var targets = choice.Targets is null
            ? null
            : Table.Of(choice.Targets.Value.Squeeze(), Place(choice.Targets), name);
        return new Part(Place(choice.Inputs)) { Targets = targets, Inputs = choice.Inputs.Value };
    }

    private static string Names(List<NamedArray> some) => Quoted.List(some.Select(array => array.Name), 12);

    private InputException Ambiguous(List<NamedArray> rivals) => new(
        $"{path}: it is not clear which of {Names(rivals)} to use. "
        + "Name the inputs with data.features and the targets with --target.");

    private sealed record Choice(NamedArray Inputs, NamedArray? Targets);
}
