using Phynn.Formats.Sources;

namespace Phynn.Formats.Downloads;

/// <summary>A file to fetch.</summary>
/// <param name="Name">Its name on every mirror. A ".tar.gz" is unpacked.</param>
/// <param name="Bytes">Its published size.</param>
/// <param name="Sha256">Its published checksum.</param>
/// <param name="ContentSha256">The checksum of what it unzips to, which admits a copy that was gzipped again.</param>
internal sealed record RemoteFile(string Name, long Bytes, string Sha256, string? ContentSha256 = null);

/// <summary>A data set that can be downloaded, from the first of its mirrors that has each file intact.</summary>
internal sealed record Download(string Name, IReadOnlyList<string> Mirrors, IReadOnlyList<RemoteFile> Files)
{
    // The published sizes and checksums are those that TensorFlow Datasets records.
    public static IReadOnlyList<Download> All { get; } =
    [
        new(
            "mnist",
            ["https://ossci-datasets.s3.amazonaws.com/mnist/", "https://storage.googleapis.com/cvdf-datasets/mnist/"],
            [
                new(
                    "train-images-idx3-ubyte.gz",
                    9_912_422,
                    "440fcabf73cc546fa21475e81ea370265605f56be210a4024d2ca8f203523609",
                    "ba891046e6505d7aadcbbe25680a0738ad16aec93bde7f9b65e87a2fc25776db"),
                new(
                    "train-labels-idx1-ubyte.gz",
                    28_881,
                    "3552534a0a558bbed6aed32b30c495cca23d567ec52cac8be1a0730e8010255c",
                    "65a50cbbf4e906d70832878ad85ccda5333a97f0f4c3dd2ef09a8a9eef7101c5"),
                new(
                    "t10k-images-idx3-ubyte.gz",
                    1_648_877,
                    "8d422c7b0a1c1c79245a5bcf07fe86e33eeafee792b84584aec276f5a2dbc4e6",
                    "0fa7898d509279e482958e8ce81c8e77db3f2f8254e26661ceb7762c4d494ce7"),
                new(
                    "t10k-labels-idx1-ubyte.gz",
                    4_542,
                    "f7ae60f92e00ec6debd23a6088c31dbd2371eca3ffa0defaefb259924204aec6",
                    "ff7bcfd416de33731a308c3f266cc351222c34898ecbeaf847f06e48f7ec33f2"),
            ]),
        new(
            "fashion-mnist",
            [
                "https://raw.githubusercontent.com/zalandoresearch/fashion-mnist/master/data/fashion/",
                "http://fashion-mnist.s3-website.eu-central-1.amazonaws.com/",
            ],
            [
                new(
                    "train-images-idx3-ubyte.gz",
                    26_421_880,
                    "3aede38d61863908ad78613f6a32ed271626dd12800ba2636569512369268a84",
                    "c59f468a2f672dc815687fe0f83887768d799fd8a3f3276145d20f83aa44d888"),
                new(
                    "train-labels-idx1-ubyte.gz",
                    29_515,
                    "a04f17134ac03560a47e3764e11b92fc97de4d1bfaf8ba1a3aa29af54cc90845",
                    "bad3541b69d912435c50bb6ba87bec294ff4f6a2e1246121d8633921760443d9"),
                new(
                    "t10k-images-idx3-ubyte.gz",
                    4_422_102,
                    "346e55b948d973a97e58d2351dde16a484bd415d4595297633bb08f03db6a073",
                    "5b4141f0afbad91edebe8549f8fcffe087ea10ca49f1dbef5c9a5cd8815ce37b"),
                new(
                    "t10k-labels-idx1-ubyte.gz",
                    5_148,
                    "67da17c76eaffca5446c3361aaab5c3cd6d1c2608764d35dfb1850b086bf8dd5",
                    "0402a96d92fd2663957122ceb108a494c5af83dab82d92729df917d7dec38c34"),
            ]),
        new(
            "cifar-10",
            ["https://www.cs.toronto.edu/~kriz/", "https://cave.cs.toronto.edu/kriz/"],
            [
                new(
                    "cifar-10-binary.tar.gz",
                    170_052_171,
                    "c4a38c50a1bc5f3a1c5537f2155ab9d68f9f25eb1ed8d9ddda3db29a59bca1dd"),
            ]),
    ];

    public long Bytes => Files.Sum(file => file.Bytes);

    public static Download Named(string name) =>
        All.FirstOrDefault(download => download.Name == name) ?? throw new InputException(NamedData.IsBuiltIn(name)
            ? $"{name} is built in, and needs no download. Use --data {name}."
            : $"There is no download {Quoted.Text(name)}.{Spelling.Suggest(name, All.Select(known => known.Name))} "
                + $"Choose from {Quoted.List(All.Select(known => known.Name))}.");
}
