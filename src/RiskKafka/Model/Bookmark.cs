namespace RiskGrpc.Kafka;

/// <summary>How far a partition has come on one feed or book, by the server's account.</summary>
/// <param name="Feed">The feed's or the book's name.</param>
/// <param name="FeedId">Empty if it does not exist.</param>
/// <param name="Position">The Kafka offset of the last message stored there, if any is.</param>
/// <param name="Samples">The samples stored there, which is the producer's offset for its next batch.</param>
internal sealed record Bookmark(string Feed, string FeedId = "", long? Position = null, ulong Samples = 0);
