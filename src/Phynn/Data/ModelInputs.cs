namespace Phynn.Data;

/// <summary>Examples for a trained model to score: read by its columns, categories, classes and windows.</summary>
internal sealed record ModelInputs(Examples Examples, IReadOnlyList<string> Notices)
{
    public bool HasTargets => Examples.Labels is not null || Examples.Targets is not null;

    /// <summary>The file of each example, when they come from a folder of images.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>Reads all of a file, or the test part of a data set that is built in or has its own.</summary>
    public static ModelInputs Load(string source, DataSchema schema, DataOptions options, bool needTargets)
    {
        OptionLimits.Check(options);
        var reading = new Reading(options) { Schema = schema };
        var opened = Source.Open(source, reading);
        var part = Orientation.Arrange((opened.Test ?? opened.Main)(), options.Target, reading);
        var isBuiltIn = NamedData.IsBuiltIn(source);
        var encoded = EncodedPart.Of(part, schema, reading, needTargets || isBuiltIn);
        var examples = encoded.Examples;
        if (isBuiltIn)
        {
            examples = DatasetLoader.HoldOut(examples, schema, options.TestFraction, options.SplitSeed, "test", source).HeldOut;
        }
        else if (schema.Window is { } window && !needTargets)
        {
            reading.Note(source, $"the first prediction is for row {window.Length + window.Horizon}, and the last for row {part.Count + window.Horizon}.");
        }

        if (encoded.NeedsFilling)
        {
            examples.FillMissing(schema.Fill ?? throw new InputException(
                $"{source}: the model has no means with which to fill in missing pixels. Set data.missing=drop."));
        }

        examples = examples.First(options.TestLimit);
        return new ModelInputs(examples, reading.Notices)
        {
            Names = schema.Window is null ? part.Names?.Take(examples.Count).ToArray() : null,
        };
    }
}
