export default function blobUrl(content: BlobPart, type: string): string {
  return URL.createObjectURL(new Blob([content], { type }))
}
