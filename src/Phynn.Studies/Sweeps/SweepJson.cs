using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Phynn.Studies.Paper;

namespace Phynn.Studies.Sweeps;

/// <summary>The files in which a sweep keeps its plan and its results.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    UseStringEnumConverter = true)]
[JsonSerializable(typeof(TrialResult))]
[JsonSerializable(typeof(SweepPlan))]
[JsonSerializable(typeof(Submission))]
[JsonSerializable(typeof(ReproductionPlan))]
internal sealed partial class SweepJson : JsonSerializerContext
{
    public static void Write<T>(string path, T value, JsonTypeInfo<T> type) =>
        AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, value, type));

    /// <summary>What <see cref="Write"/> wrote, or null if there is no such file.</summary>
    public static T? Read<T>(string path, JsonTypeInfo<T> type)
        where T : class
    {
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            using var stream =
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return JsonSerializer.Deserialize(stream, type) ?? throw new JsonException();
        }
        catch (JsonException fault)
        {
            throw new InputException(
                $"{path}: the file is damaged, or is not Phynn's. Move it away, and give the whole command again.",
                fault);
        }
    }
}
