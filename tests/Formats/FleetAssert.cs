using Google.Protobuf;

namespace Rumbo.Tests.Formats;

/// <summary>Compares messages with JSON that has single quotes, which keeps a test's cases on one line.</summary>
internal static class FleetAssert
{
    public static void Equal(string expectedJson, IMessage actual)
    {
        IMessage expected = JsonParser.Default.Parse(expectedJson.Replace('\'', '"'), actual.Descriptor);

        Assert.Equal(expected.ToString(), actual.ToString());
    }
}
