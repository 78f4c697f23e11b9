using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace Rumbo.Formats;

/// <summary>The one place that works out how a text file was saved.</summary>
internal static class TextBytes
{
    /// <summary>
    /// The text as UTF-8 without a mark. UTF-16 and UTF-32 are known by their marks, and UTF-16 also by the zero beside an
    /// ASCII first letter. Anything else is left as it is, for a reader to refuse if it meets a byte that matters.
    /// </summary>
    public static ReadOnlyMemory<byte> AsUtf8(ReadOnlyMemory<byte> bytes)
    {
        Encoding? wide = bytes.Span switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        if (wide is not null) bytes = Encoding.UTF8.GetBytes(wide.GetString(bytes.Span));
        while (bytes.Span.StartsWith(Encoding.UTF8.Preamble)) bytes = bytes[Encoding.UTF8.Preamble.Length..];
        return bytes;
    }

    /// <summary>It begins as JSON does, or as JSON with a comment, which no other format that we read can.</summary>
    public static bool LooksLikeJson(ReadOnlySpan<byte> utf8) => utf8.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[' or (byte)'/', ..];

    public static bool IsBlank(ReadOnlySpan<byte> utf8) => utf8.TrimStart(" \t\r\n"u8).IsEmpty;

    /// <summary>For formats whose only free text is comments: bytes that are not UTF-8 are taken one for a letter.</summary>
    public static string Decode(ReadOnlySpan<byte> utf8) => (Utf8.IsValid(utf8) ? Encoding.UTF8 : Encoding.Latin1).GetString(utf8);

    /// <summary>Without a copy.</summary>
    public static MemoryStream AsStream(this ReadOnlyMemory<byte> bytes)
    {
        ArraySegment<byte> array = MemoryMarshal.TryGetArray(bytes, out ArraySegment<byte> own) ? own : bytes.ToArray();
        return new MemoryStream(array.Array!, array.Offset, array.Count, writable: false);
    }
}
